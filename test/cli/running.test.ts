import { expect } from 'chai';
import { chownSync, cpSync, existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../mqtt/mosquitto.js';
import { seesEmptyGlass } from '../support/glass.js';
import { useDoor } from './door.js';

describe('a running door', () => {
  const { cli, furnish, open } = useDoor();
  const UNLOCK = ['--unlock', 'echo >> opened'];
  const openings = () => (existsSync(cli.path('opened')) ? readFileSync(cli.path('opened')).length : 0);
  const status = async (flags = '') => {
    const { status, last } = await cli.run(`status --json --people p.json ${flags}`);
    return [status, last.health, ...last.problems.map(({ code }) => code)].join(' ');
  };
  const becomes = (wanted: string) => until(async () => (await status()) === wanted);

  it('gives `status` and `unlock` what its lock has done', async () => {
    expect(await status()).to.equal('1 down not-running');
    await cli.refusal('unlock --people p.json', 'port-not-found');
    const door = await open(['--log', 'log.db', '--unlock', 'sleep 1.5; test -e relay']);
    expect(await cli.json('status --people p.json')).to.deep.equal({ type: 'status', health: 'ok', problems: [] });
    expect(await status('--door back')).to.equal('1 down not-running');
    await cli.refusal('unlock --people p.json --door back', 'port-not-found');

    await cli.refusal('unlock --people p.json', 'unlock-failed');
    expect(await status()).to.equal('1 down unlock-failed');
    writeFileSync(cli.path('relay'), '');
    expect(await cli.json('unlock --people p.json')).to.deep.equal({ type: 'unlocked' });
    expect(await status()).to.equal('0 ok');
    await door.press('ann');
    await until(async () =>
      (await cli.run('log --log log.db --person Ann')).stdout.includes('The unlock command ran.'),
    );
    const { events } = await cli.run('log --json --log log.db');
    expect(events.flatMap(({ lock }) => lock ?? [])).to.deep.equal(['failed', 'done', 'done']);

    door.child.kill('SIGSTOP');
    expect(await status()).to.equal('1 down not-answering');
  });

  it('says nothing of a command that is still running when it stops', async () => {
    const door = await open(['--log', 'log.db', '--unlock', 'sleep 3']);
    await door.press('ann');
    await door.stop();
    expect((await cli.run('log --json --log log.db --person Ann')).events[0]).not.to.have.property('lock');
  });

  it('does nothing, when it wakes, for those who have hung up', async () => {
    const door = await open(UNLOCK);
    await cli.json('people set Ann --suspend --people p.json');
    door.child.kill('SIGSTOP');
    for (const [kind, body] of [
      ['unlock', '{}'],
      ['set', '{"name":"Ann","suspended":false}'],
    ]) {
      const socket = connect(cli.path('p.json.front.sock'));
      const request = `POST /api/${kind} HTTP/1.1\r\nHost: door\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
      await new Promise((sent) => socket.write(request, sent));
      socket.destroy();
    }
    door.child.kill('SIGCONT');
    await becomes('0 ok');
    expect([(await door.press('ann')).denied?.reason, openings()]).to.deep.equal(['suspended', 0]);
  });

  it('refuses to go by slots after names, unless it is told to', async () => {
    const door = await open(['--log', 'log.db']);
    await door.press('ann');
    await door.press('eve');
    await door.stop();
    const line = `serve --door front --log log.db ${door.port}`;
    expect(await cli.refusal(line, 'invalid-argument')).to.include('--no-people');
    await cli.refusal(`${line} --no-people --people p.json`, 'invalid-argument');
    const bySlots = cli.start(`--json ${line} --no-people`);
    await bySlots.seen({ type: 'serving' });
    await seesEmptyGlass(door.sim);
    door.sim.person.tap('ann', 300);
    await bySlots.seen({ type: 'matched' });
    await bySlots.stop();
    await cli.start(`--json ${line}`).seen({ type: 'serving' });
  });

  it('says that it had to create its file, until the right one is back', async () => {
    await furnish();
    const file = readFileSync(cli.path('p.json'));
    rmSync(cli.path('p.json'));
    const door = await open();
    await becomes('1 degraded new-file');
    writeFileSync(cli.path('p.json'), file);
    await becomes('0 ok');
    expect((await door.press('ann')).type).to.equal('matched');
  });

  it('keeps out those with dates when it starts far behind its log, until a change is saved', async () => {
    const clock = 'const { now } = Date; Date.now = () => now() + 86_400_000 * process.env.DAYS';
    writeFileSync(cli.path('clock.cjs'), clock);
    const at = (DAYS: number) => ({ env: { NODE_OPTIONS: '--require ./clock.cjs', DAYS: String(DAYS) } });
    const verdicts = async (days: number) => {
      const door = await open(['--log', 'log.db'], at(days));
      const [ann, bob] = [await door.press('ann'), await door.press('bob')];
      // A door is also degraded while its first sync runs.
      await until(async () => !(await door.get('/api/state')).body.progress);
      const health = await status();
      await door.stop();
      return [ann.denied?.reason ?? ann.type, bob.type, health];
    };
    await verdicts(0);
    const end = new Date(Date.now() + 30 * 86_400_000).toISOString();
    await cli.json(`people set Ann --until ${end} --people p.json`);
    expect(await verdicts(60)).to.deep.equal(['expired', 'matched', '0 ok']);
    expect(await verdicts(59.5)).to.deep.equal(['expired', 'matched', '0 ok']);
    for (const days of [0, 1]) expect(await verdicts(days)).to.deep.equal(['clock', 'matched', '1 degraded clock']);
    await cli.json('people rename Bob Rob --people p.json');
    expect(await verdicts(0)).to.deep.equal(['matched', 'matched', '0 ok']);
  });

  it("reports a time zone for which the system's rules differ from Node's", async () => {
    cpSync('/usr/share/zoneinfo/Asia/Tokyo', cli.path('zones/Europe/Berlin'), { dereference: true });
    cpSync('/usr/share/zoneinfo/Asia/Tokyo', cli.path('zones/Asia/Tokyo'), { dereference: true });
    await open([], { env: { TZDIR: cli.path('zones') } });
    await cli.json('people time-zone Europe/Berlin --people p.json');
    await becomes('1 degraded time-zone-rules');
    await cli.json('people time-zone Asia/Tokyo --people p.json');
    await becomes('0 ok');
  });

  describe('whose output fails', () => {
    /** Runs it under a shell line, in which `"$@"` is the command. */
    async function under(shell: string[]) {
      const { sim, served } = await furnish();
      const line = ['serve', '--door', 'front', '--people', 'p.json', '--port', served.path, ...UNLOCK];
      const door = cli.start(line, { under: shell });
      await until(async () => !(await status()).includes('not-'));
      const opens = async () => {
        const before = openings();
        await seesEmptyGlass(sim);
        sim.person.tap('ann', 300);
        await until(() => openings() > before);
        await sleep(400);
      };
      return { ...door, opens };
    }

    it('goes on with a full disk, and after SIGHUP', async () => {
      const door = await under(['sh', '-c', 'exec "$@" > /dev/full 2>&1', '-']);
      door.child.kill('SIGHUP');
      await door.opens();
      await door.opens();
      await becomes('1 degraded output-failed');
      expect((await door.stop('SIGTERM')).status).to.equal(0);
    });

    it('goes on when its reader has gone', async () => {
      const door = await under([]);
      door.child.stdout.destroy();
      await door.opens();
      await door.opens();
      await becomes('1 degraded output-failed');
    });

    it('goes on after Ctrl-S', async () => {
      const door = await under(['python3', `${import.meta.dirname}/terminal.py`, 'Serving', '\x13']);
      await door.opens();
      await door.opens();
      await becomes('1 degraded output-failed');
    });
  });
});

describe('a command on a people file that is missing', () => {
  const { cli } = useDoor();

  it('creates nothing if it fails, and says so if it creates it', async () => {
    for (const line of ['enroll --name Ann', 'enroll --name Ann --port /dev/none', 'people add Ann --groups nobody'])
      await cli.json(`${line} --people p.json`, 2);
    expect(existsSync(cli.path('p.json'))).to.equal(false);
    expect((await cli.run('people add Ann --people p.json')).stderr).to.include(
      `Created the people file ${cli.path('p.json')}`,
    );
    expect((await cli.run('people add Bob --people p.json')).stderr).to.equal('');
  });

  it("gives what root creates to the folder's owner", async function () {
    if (process.getuid() !== 0) return this.skip();
    mkdirSync(cli.path('door'));
    chownSync(cli.path('door'), 4321, 4321);
    await cli.json('enroll --sim --name Ann --people door/p.json');
    expect(statSync(cli.path('door/p.json'))).to.include({ uid: 4321, gid: 4321, mode: 0o100600 });
  });
});
