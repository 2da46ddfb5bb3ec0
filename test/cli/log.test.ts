import { expect } from 'chai';
import { parse } from 'csv-parse/sync';
import Database from 'libsql';
import { copyFileSync, existsSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { foreignEntry } from '../../integrations/log/entry.js';
import { Writer } from '../../integrations/log/write.js';
import { until } from '../mqtt/mosquitto.js';
import { useDoor } from './door.js';

const FIXTURE = `${import.meta.dirname}/fixtures/log-v1.db`;

describe('the log', () => {
  const { cli, open } = useDoor();
  const entries = async (flags = '', options?) => {
    const { events, status, stdout } = await cli.run(`log --json ${flags}`, {
      env: { R301T_LOG: 'log.db', TZ: 'UTC', ...options },
    });
    expect([status, events.at(-1)], stdout).to.deep.equal([0, { type: 'log', count: events.length - 1 }]);
    return events.slice(0, -1);
  };
  const ids = async (flags?, options?) => (await entries(flags, options)).map(({ id }) => id).join(' ');

  it('has what happened, with the ids that were printed, while the door writes it', async () => {
    const door = await open(['--log', 'log.db']);
    const verdicts = [await door.press('ann'), await door.press('eve')];
    await cli.json(['people', 'rename', 'Ann', '=1+1', '--people', 'p.json']);
    const all = await until(async () => (await entries()).length === 4 && entries());
    expect(all.map(({ what }) => what)).to.deep.equal(['start', 'matched', 'no-match', 'change']);
    for (const [i, { id, time }] of verdicts.entries())
      expect(all[i + 1]).to.include({ type: 'entry', id, time, door: 'front' });
    expect(all[3]).to.include({ change: 'renamed', previous: 'Ann', by: 'command-line' });
    for (const name of ['Ann', '=1+1']) expect(await entries(`--person ${name}`)).to.deep.equal([all[1], all[3]]);
    expect((await cli.run('log --json --people p.json')).events.slice(0, -1)).to.deep.equal(all);
    for (const name of ['log.db', 'log.db-wal', 'log.db-shm'])
      expect(statSync(cli.path(name)).mode & 0o777).to.equal(0o600);
    const rows = parse((await cli.run('log --csv --log log.db')).stdout, { columns: true });
    expect(rows.map(({ person }) => person)).to.deep.equal(['', 'Ann', '', "'=1+1"]);
  });

  it('opens version 1, and finds entries by door, person and local time', async () => {
    copyFileSync(FIXTURE, cli.path('log.db'));
    expect(await ids()).to.equal('a b c d e f g');
    expect(await ids('--door back')).to.equal('c');
    expect(await ids('--person ZOË')).to.equal('b c d e');
    expect(await ids('--person Ann')).to.equal('f');
    expect(await ids('--person Zoë --door front')).to.equal('b d e');
    expect(await ids('--person Nobody')).to.equal('');
    expect(await ids('--since 2027-01-31 --until 2027-01-31')).to.equal('b c');
    expect(await ids('--since 2027-01-31 --until 2027-01-31', { TZ: 'Asia/Kolkata' })).to.equal('a b');
    expect(await ids('--since 2027-01-31T19:00+01:00 --until 2027-01-31T23:30')).to.equal('b');
    const { stdout } = await cli.run('log --log log.db', { env: { TZ: 'Asia/Kolkata' } });
    expect(stdout).to.include('2027-01-31 23:30:00  front  Matched Ann.\n').and.include('\\u001b[2J');
    for (const when of ['yesterday', '2027-02-30', '31.1.2027', '2027-01-31T25:00'])
      await cli.refusal(`log --log log.db --since ${when}`, 'invalid-argument');
  });

  it('is read whole across its pages, also where times are equal', async () => {
    const writer = new Writer(cli.path('log.db'));
    const all = Array.from({ length: 2500 }, (_, i) => ({
      id: `${i}`,
      time: new Date(i - (i % 700)).toISOString(),
      door: 'front',
      what: 'start',
    }));
    writer.append(all);
    writer.append(all.slice(0, 5));
    writer.close();
    expect(await ids()).to.equal(all.map(({ id }) => id).join(' '));
  });

  it('finds a name however it is spaced, and keeps apart two people who differ only in that', () => {
    const writer = new Writer(cli.path('log.db'));
    const names = ['Ann Lee', 'Ann  Lee', 'Bob\tRay', 'Cy Day', 'Bob Raymond'];
    writer.append(
      names.map((name, i) => ({
        id: `${i}`,
        time: '2027-03-01T12:00:00.000Z',
        door: 'front',
        what: 'matched',
        person: { id: `p${i}`, name },
      })),
    );
    const found = (person, known?) =>
      writer
        .read({ person, known })
        .entries.map(({ id }) => id)
        .join();
    expect(['Ann Lee', 'ann  lee', 'bob ray', 'Cy   Day', 'Bob'].map((name) => found(name))).to.eql([
      '0',
      '1',
      '2',
      '3',
      '',
    ]);
    expect(found('Cy  Day', 'someone-else')).to.equal('');
    writer.close();
  });

  it('keeps the last days on which anything was written, whatever their dates', async () => {
    const writer = new Writer(cli.path('log.db'));
    const { now } = Date;
    try {
      for (const [i, day] of ['2027-03-01', '2099-01-01', '2027-03-02', '1970-01-02', '2027-03-02'].entries()) {
        Date.now = () => Date.parse(`${day}T12:00`);
        const person = { id: `p${i}`, name: `Person ${i}` };
        writer.append(
          Array.from({ length: 300 }, (_, n) => ({
            id: `${i}-${n}`,
            time: `${day}T12:00:00.000Z`,
            door: 'front',
            what: 'matched',
            person,
          })),
        );
      }
    } finally {
      Date.now = now;
      writer.close();
    }
    const door = await open(['--log', 'log.db', '--log-days', '3']);
    await until(async () => (await entries()).length === 901);
    await door.stop();
    expect(new Set((await entries()).map(({ person }) => person?.id))).to.have.all.keys('p2', 'p3', 'p4', undefined);
    expect(readFileSync(cli.path('log.db'), 'latin1'))
      .to.include('PERSON 2')
      .and.not.match(/person 1/i);
  });

  it("keeps what the leader's log has yet to take, and takes an entry only as its sender's", () => {
    const entry = (id) => ({ id, time: '2027-03-01T12:00:00.000Z', door: 'back', what: 'start' });
    const writer = new Writer(cli.path('log.db'));
    const { now } = Date;
    Date.now = () => 0;
    writer.append(['a', 'b'].map(entry));
    Date.now = now;
    writer.append([entry('c')]);
    const left = () => {
      while (writer.prune(1, 'back'));
      return writer.read({}).entries.map(({ id }) => id);
    };
    expect(left()).to.deep.equal(['a', 'b', 'c']);
    writer.markSent('back', 'leader', 1);
    expect(left()).to.deep.equal(['b', 'c']);
    expect(['leader', 'heir'].map((log) => writer.unsent('back', log, 9).length)).to.deep.equal([2, 2]);
    writer.close();

    expect(foreignEntry('side', { ...entry('d'), type: 'log', by: { toString: 1 } })).to.deep.equal({
      ...entry('d'),
      door: 'side',
    });
    for (const bad of [null, { ...entry('d'), time: 'noon' }, { ...entry('d'), message: 'x'.repeat(20_000) }])
      expect(foreignEntry('side', bad)).to.equal(undefined);
  });

  for (const [what, make, words] of [
    ['text', (path) => writeFileSync(path, 'Dear diary'), 'not a database'],
    ['one byte', (path) => writeFileSync(path, '\n'), 'not a database'],
    ["another program's database", (path) => new Database(path).exec('CREATE TABLE mine (a)'), 'another program'],
    [
      'a newer log',
      (path) => new Database(path).exec('PRAGMA application_id = 0x72333031; PRAGMA user_version = 2'),
      'newer',
    ],
  ]) {
    it(`refuses ${what}, to write and to read, and leaves it as it is`, async () => {
      make(cli.path('log.db'));
      const before = readFileSync(cli.path('log.db'));
      expect(() => new Writer(cli.path('log.db'))).to.throw(words);
      expect(await cli.refusal('log --log log.db', 'invalid-file')).to.include(words);
      expect(readFileSync(cli.path('log.db'))).to.deep.equal(before);
    });
  }

  it('keeps opening beside a file that it refuses, and catches up when that is moved away', async () => {
    new Database(cli.path('log.db')).exec('CREATE TABLE mine (a)');
    const before = readFileSync(cli.path('log.db'));
    const door = await open(['--log', 'log.db']);
    const { id } = await door.press('ann');
    const [problem] = (await door.get('/api/state')).body.problems;
    expect(problem.code).to.equal('log-failed');
    expect(problem.message).to.include('another program');
    renameSync(cli.path('log.db'), cli.path('old.db'));
    await until(async () => (await door.get('/api/state')).body.problems.length === 0);
    expect(await ids()).to.include(id);
    expect(readFileSync(cli.path('old.db'))).to.deep.equal(before);
  });

  it('goes on in a new file when it is moved, and leaves the old one whole', async () => {
    const door = await open(['--log', 'log.db']);
    const first = await door.press('ann');
    await until(async () => (await ids()).includes(first.id));
    renameSync(cli.path('log.db'), cli.path('old.db'));
    const second = await door.press('bob');
    await door.stop();
    expect(await ids()).to.equal(second.id);
    expect(await ids('--log old.db')).to.include(first.id);
  });

  it('does not stop a door on a system for which libsql has no native code', async () => {
    const hook = `const M = require('module'), load = M._load;
      M._load = (name, ...rest) => load(name.startsWith('@libsql/') ? '@libsql/gone' : name, ...rest);`;
    writeFileSync(cli.path('hook.cjs'), hook);
    const options = { env: { NODE_OPTIONS: '--require ./hook.cjs' } };
    const door = await open(['--log', 'log.db'], options);
    expect((await door.press('ann')).type).to.equal('matched');
    expect((await door.stop()).stderr).to.include('libsql');
    copyFileSync(FIXTURE, cli.path('log.db'));
    await cli.refusal('log --log log.db', 'unsupported', options);
    expect(await cli.refusal('log --log missing.db', 'invalid-file')).to.include('no such file');
    expect(existsSync(cli.path('missing.db'))).to.equal(false);
  });

  it('is unsupported on ARMv6, as USB is, where their native code would kill the process', async () => {
    writeFileSync(cli.path('hook.cjs'), "require('os').machine = () => 'armv6l'");
    copyFileSync(FIXTURE, cli.path('log.db'));
    for (const line of ['log --log log.db', 'info --usb'])
      expect(await cli.refusal(line, 'unsupported', { env: { NODE_OPTIONS: '--require ./hook.cjs' } })).to.include(
        'ARMv7',
      );
  });

  it('has every event that was printed a second before a SIGKILL, once @sweep', async () => {
    const due = [];
    for (let round = 0; round < 8; round++) {
      const door = await open(['--log', 'log.db']);
      const printed = [];
      door.events$.subscribe(({ id }) => id && printed.push({ id, at: performance.now() }));
      const presses = setInterval(() => door.sim.person.tap(['ann', 'eve'][printed.length % 2], 50), 110);
      await sleep(1300 + ((round * 617) % 1000));
      const killedAt = performance.now();
      await door.stop('SIGKILL');
      clearInterval(presses);
      due.push(...printed.filter(({ at }) => at < killedAt - 1000).map(({ id }) => id));
      const logged = (await ids()).split(' ');
      expect(logged).to.include.members(due).and.have.length(new Set(logged).size);
    }
    expect(due.length).to.be.above(8);
  }).timeout(120_000);
});
