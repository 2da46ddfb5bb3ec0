import { expect } from 'chai';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { useCli } from './cli.js';

describe('the command line on a serial port', () => {
  const cli = useCli();
  const crowd = Array.from({ length: 100 }, (_, i) => `finger ${i}`);

  it('enrolls, identifies, verifies and deletes', async () => {
    const { sim, port } = await cli.module({ enrolled: ['ann'] });
    const pressing = (finger: string, line: string) => {
      const running = cli.start(`${line} ${port} --json`);
      running.events$.pipe(sim.person.follow(finger)).subscribe();
      return running.done;
    };

    const enrolment = await pressing('bob', 'enroll');
    const prompts = [
      { type: 'place-finger', press: 1 },
      { type: 'captured' },
      { type: 'lift-finger' },
      { type: 'place-finger', press: 2 },
      { type: 'captured' },
    ];
    expect(enrolment.events).to.eql([...prompts, { type: 'enrolled', slot: 1 }]);
    expect(enrolment).to.include({ status: 0, stderr: '' });
    expect(sim.whoIs(1)).to.equal('bob');

    const match = { status: 0, 'last.type': 'matched', 'last.slot': 1 };
    const miss = { status: 1, 'last.type': 'no-match' };
    expect(await pressing('bob', 'identify')).to.nested.include(match);
    expect(await pressing('bob', 'verify 1')).to.nested.include(match);
    expect(await pressing('bob', 'verify 0')).to.nested.include(miss);
    expect(await cli.json(`delete 1 7 ${port}`)).to.eql({ type: 'deleted', count: 1 });
    expect(await pressing('bob', 'identify')).to.nested.include(miss);
  });

  it('says what to check when the port is silent, and so does the doctor', async () => {
    const [one, other] = [await cli.module(), await cli.module()];
    one.sim.powerOff();
    other.sim.powerOff();
    const [advice, diagnosis] = await Promise.all([
      cli.refusal(`info ${one.port}`, 'no-response'),
      cli.json(`doctor ${other.port}`, 2),
    ]);
    expect(advice).to.match(/wiring.*power.*baud rate.*address/);
    expect(diagnosis).to.nested.include({ type: 'diagnosis', baudRate: null, 'findings[0].code': 'silence' });
  });

  it('reports a missing port', async () => {
    expect(await cli.refusal(`info --port ${cli.path('tty')}`, 'port-not-found')).to.include(cli.path('tty'));
  });

  it('keeps the port to itself until Ctrl-C frees it', async () => {
    const { port } = await cli.module();
    const waiting = cli.start(`identify --timeout forever --json ${port}`);
    await waiting.seen({ type: 'place-finger' });
    await cli.refusal(`info ${port}`, 'port-busy');
    expect(await waiting.stop()).to.nested.include({ status: 2, 'last.code': 'interrupted' });
    expect(await cli.json(`info ${port}`)).to.include({ type: 'info' });
  });

  it('stops waiting for a finger at --timeout', async () => {
    const { port } = await cli.module();
    expect(await cli.refusal(`identify --timeout 0.05 ${port}`, 'finger-timeout')).to.include('--timeout');
  });

  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    it(`puts --fast back after ${signal}, and leaves the old backup whole`, async () => {
      const { sim, port } = await cli.module({ enrolled: crowd, timing: 'realistic' });
      writeFileSync(cli.path('backup'), 'old');
      const backup = cli.start(`backup backup --overwrite --fast --json ${port}`);
      await backup.seen({ type: 'progress', done: 1 });
      expect(sim.settings).to.include({ baudRate: 115200, packetSize: 256 });

      // `npm` repeats the signal.
      sim.log$.subscribe((entry) => entry.type === 'command' && entry.name === 'SetSysPara' && backup.stop(signal));
      expect(await backup.stop(signal)).to.nested.include({ status: 2, 'last.code': 'interrupted' });
      expect(sim.settings).to.include({ baudRate: 57600, packetSize: 128 });
      expect(readdirSync(cli.path())).to.eql(['backup']);
      expect(readFileSync(cli.path('backup'), 'utf8')).to.equal('old');
    });
  }

  it('says how to get back before it changes the rate, and does not ask', async () => {
    const { sim, port } = await cli.module({ enrolled: ['ann'], capacity: 10 });
    const wayBack = /Arduino.*set it to 115200 baud.*`r301t config set baud 57600 --baud 115200`.*57600 again/;
    expect((await cli.run(`backup one --fast ${port}`)).stderr).to.match(wayBack);
    const unconfirmed = await cli.run(`config set baud 115200 ${port}`);
    expect(unconfirmed.stderr).to.match(wayBack);
    expect(sim.settings.baudRate).to.equal(57600);
    expect((await cli.run('backup two --fast --sim')).stderr).to.not.include('Arduino');
  });

  it('watches across an unplug, and ends well at Ctrl-C', async () => {
    const { sim, served, port } = await cli.module({ enrolled: ['ann'] });
    const watch = cli.start(`watch --json ${port}`);
    await watch.seen({ state: 'ready' });
    await served.unplug();
    await watch.seen({ state: 'reconnecting' });
    await served.plug();
    sim.person.press('ann');
    await watch.seen({ type: 'matched' });

    const { status, events } = await watch.stop();
    expect(status).to.equal(0);
    expect(events.map(({ state, type }) => state ?? type).join(' ')).to.equal(
      'connecting ready reconnecting ready matched',
    );
  });

  it('takes the port and the password from the environment, unless flags are given', async () => {
    const { served, port } = await cli.module({ password: 0x1234abcd, capacity: 200 });
    const env = { R301T_PORT: served.path, R301T_PASSWORD: '0X1234ABCD' };
    expect(await cli.json('info', 0, { env })).to.include({ capacity: 200 });
    expect(await cli.json('info --sim', 0, { env: { ...env, R301T_PASSWORD: '' } })).to.include({ capacity: 1700 });
    const stale = { R301T_PORT: cli.path('tty'), R301T_PASSWORD: 'no hex' };
    expect(await cli.json(`--password 1234abcd info ${port}`, 0, { env: stale })).to.include({ capacity: 200 });
  });

  it('traces to standard error, without the password', async () => {
    const { port } = await cli.module({ password: 0x1234abcd });
    const { stderr, events } = await cli.run(`info --trace --json --password 1234abcd ${port}`);
    expect(events).to.have.length(1);
    expect(stderr).to.match(/^ +0\.000 > command /);
    expect(stderr)
      .to.include('VfyPwd')
      .and.not.match(/12 ?34 ?AB/i);
  });

  it('tells which baud rate holds when the module waits for a power cycle', async () => {
    const { port } = await cli.module({ model: { baudRateAfterRestart: true } });
    const { stdout } = await cli.run(`config set baud 9600 --yes ${port}`);
    expect(stdout).to.equal('The baud rate is still 57600. It becomes 9600 at the next power cycle.\n');
  });

  it('makes a partial backup only on request, and says that it is one', async () => {
    const { sim, port } = await cli.module({ enrolled: ['ann', 'bob'], capacity: 10 });
    sim.damage(0);
    expect(await cli.refusal(`backup one ${port}`, 'damaged-slot')).to.include('--skip-damaged');
    expect(await cli.json(`backup one --skip-damaged ${port}`)).to.eql({ type: 'backed-up', count: 1, unreadable: 1 });
    expect((await cli.run(`backup two --skip-damaged ${port}`)).stdout).to.include('incomplete');
  });
});
