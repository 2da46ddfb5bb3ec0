import { expect } from 'chai';
import Database from 'libsql';
import { copyFileSync, readdirSync, readFileSync, readlinkSync, renameSync, rmSync, statSync } from 'node:fs';
import { truncateSync, writeFileSync } from 'node:fs';
import { Writer } from '../../integrations/log/write.js';
import { until } from '../mqtt/mosquitto.js';
import { useDoor } from './door.js';

describe("a log in its keeper's hands", () => {
  const { cli, open } = useDoor();
  const entriesOf = async (file = 'log.db') => (await cli.run(`log --json --log ${file}`)).events.slice(0, -1);
  const has = async (id, file?) => (await entriesOf(file)).some((entry) => entry.id === id);
  const isSettled = () => statSync(cli.path('log.db-wal')).size === 0;
  async function withPress() {
    const door = await open(['--log', 'log.db']);
    const { id } = await door.press('ann');
    await until(async () => (await has(id)) && isSettled());
    return { door, id };
  }

  it('is whole in a copy of the one file, and when it is moved after a kill', async () => {
    const { door, id } = await withPress();
    copyFileSync(cli.path('log.db'), cli.path('copy.db'));
    await door.stop('SIGKILL');
    renameSync(cli.path('log.db'), cli.path('old.db'));
    await open(['--log', 'log.db']);
    expect([await has(id, 'copy.db'), await has(id, 'old.db'), await has(id)]).to.deep.equal([true, true, false]);
  });

  it('sets aside a write-ahead log whose database is gone', () => {
    writeFileSync(cli.path('log.db-wal'), 'the last entries');
    new Writer(cli.path('log.db')).close();
    const [kept] = readdirSync(cli.path()).filter((name) => name.startsWith('log.db-wal.'));
    expect(readFileSync(cli.path(kept), 'utf8')).to.equal('the last entries');
  });

  for (const [what, spoil] of [
    ['emptied', (path) => truncateSync(path)],
    ['cut short', (path) => truncateSync(path, 5000)],
    ['deleted', (path) => rmSync(path)],
  ] as const) {
    it(`is started again when it is ${what}, says so, and holds on to no room`, async () => {
      const { door } = await withPress();
      spoil(cli.path('log.db'));
      const { id } = await door.press('bob');
      await until(() => has(id));
      expect((await entriesOf()).find(({ code }) => code === 'log-lost').message).to.include(what);
      expect((await door.get('/api/state')).body.health).to.equal('ok');
      const descriptors = readdirSync(`/proc/${door.child.pid}/fd`).map((fd) => `/proc/${door.child.pid}/fd/${fd}`);
      const sizeIfDeleted = (fd) => (/(db|wal) \(deleted\)$/.test(readlinkSync(fd)) ? statSync(fd).size : 0);
      expect(
        descriptors.filter((fd) => statSync(fd, { throwIfNoEntry: false }) && sizeIfDeleted(fd) > 0),
      ).to.deep.equal([]);
    });
  }

  it('says that it lacks entries while the door cannot write it', async () => {
    const { door } = await withPress();
    const other = new Database(cli.path('log.db'));
    other.exec('BEGIN IMMEDIATE');
    await door.press('bob');
    const query = () => cli.run('log --json --log log.db --people p.json --person Bob');
    await until(async () => (await door.get('/api/state')).body.problems.length > 0);
    const { last, stderr } = await query();
    expect([last.count, last.missing[0].door]).to.deep.equal([0, 'front']);
    expect(stderr).to.include('missing: it has the problem log-failed');
    other.exec('ROLLBACK');
    await until(async () => (await door.get('/api/state')).body.problems.length === 0);
    expect((await query()).last.count).to.equal(1);
  });

  it('names an entry with a flipped bit, and the door goes on', async () => {
    const { door, id } = await withPress();
    await door.stop();
    const bytes = readFileSync(cli.path('log.db'));
    for (const text of ['"name":"Ann"', '"ANN"']) bytes[bytes.indexOf(text) + text.length - 2] ^= 0x80;
    writeFileSync(cli.path('log.db'), bytes);

    const again = await open(['--log', 'log.db']);
    const { events, status } = await cli.run('log --json --people p.json');
    expect([status, ...events.map(({ what }) => what)]).to.deep.equal([0, 'start', 'damaged', 'start', undefined]);
    expect((await cli.run('log --people p.json --person Ann')).stdout).to.include('Entry 2 of the log is damaged.');
    expect([(await again.press('ann')).type, await has(id)]).to.deep.equal(['matched', false]);
  });

  it('aborts no process, whichever byte has its high bit flipped @sweep', async () => {
    const script = `
      import { readFileSync, rmSync, writeFileSync } from 'node:fs';
      import { Writer } from ${JSON.stringify(new URL('../../dist/integrations/log/write.js', import.meta.url))};
      const entry = (id) => ({ id, time: '2027-03-01T12:00:00.000Z', door: 'front', what: 'matched', person: { id: 'p', name: 'Ann Lee' } });
      const first = new Writer('log.db');
      first.append([entry('a')], { door: 'front', changedAt: 1, time: 2 });
      first.expect([{ door: 'back', why: 'offline' }]);
      first.markSent('front', 'leader', 0);
      first.close();
      const bytes = readFileSync('log.db');
      let tried = 0;
      for (const [at, byte] of bytes.entries()) {
        if (byte === 0) continue;
        writeFileSync('flipped.db', Buffer.from(bytes).fill(byte ^ 0x80, at, at + 1));
        const attempt = (work) => { try { return work(); } catch {} };
        const writer = attempt(() => new Writer('flipped.db'));
        for (const work of [
          () => writer.read({ person: 'ann  lee' }),
          () => writer.read({}),
          () => writer.unsent('front', 'leader', 9),
          () => writer.latestSince('front', 1),
          () => writer.append([{ ...entry('a'), lock: 'done' }, entry('b')]),
          () => writer.prune(0, 'front'),
          () => writer.close(),
        ]) attempt(work);
        rmSync('flipped.db');
        rmSync('flipped.db-wal', { force: true });
        if (++tried % 20 === 0) await new Promise((next) => (gc(), setTimeout(next)));
      }
      console.log(tried);`;
    writeFileSync(cli.path('flip.mjs'), script);
    const { status, stdout, stderr } = await cli.run('', { main: 'flip.mjs', env: { NODE_OPTIONS: '--expose-gc' } });
    expect([status, stderr]).to.deep.equal([0, '']);
    expect(Number(stdout)).to.be.above(1500);
  }).timeout(300_000);
});
