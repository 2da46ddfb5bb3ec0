import { expect } from 'chai';
import { runInNewContext } from 'node:vm';
import { NEVER, of, Subject, throwError, timer, map } from 'rxjs';
import {
  configure$,
  createSensor,
  enroll$,
  identify$,
  info$,
  listSlots$,
  pair$,
  watchIdentify$,
  watchTouch$,
  writeTemplate$,
} from '../../lib/index.js';
import { clock, rig } from '../support/rig.js';
import { bytes, hexOf, PARAMETERS, reply } from '../support/scripted.js';

describe('connecting', () => {
  it('waits for the first subscription, and opens with ReadSysPara alone', () => {
    const { sensor, states, sent, advance, result } = rig();
    const flow$ = listSlots$(sensor);
    advance(1000);
    expect([states, sent()]).to.deep.equal([['idle'], []]);
    result(flow$);
    expect(states).to.deep.equal(['idle', 'connecting', 'ready']);
    expect(sent().slice(0, 2)).to.deep.equal(['ReadSysPara', 'ReadIndexTable']);
  });

  it('gives no-response on a silent port after about 5 s, and frees the port', () => {
    const { sim, sensor, run, states, result } = rig();
    sim.powerOff();
    const { error, took } = run(identify$(sensor, { fingerTimeout: 100 }));
    expect(error.code).to.equal('no-response');
    expect(error.hint).to.match(/wiring.*power.*baud rate.*address/);
    expect(took).to.be.within(4500, 5300);
    expect(states.at(-1)).to.equal('idle');
    sim.powerOn();
    expect(result(info$(sensor)).templateCount).to.equal(2);
  });

  it('talks to the address that it was given', () => {
    const { sensor, result } = rig({ address: 0x1234 }, { address: 0x1234 });
    expect(result(info$(sensor)).address).to.equal(0x1234);
  });

  it('names the address of a module that says it has another', () => {
    const { sensor, failure } = rig({ address: 0x1234, model: { answersWrongAddress: true } });
    expect(failure(info$(sensor)).message).to.match(/00001234|wrong address/);
  });

  for (const [options, cause] of [
    [{ address: -1 }, '`address`'],
    [{ password: '1234' }, '`password`'],
    [{ timeouts: { finger: 0 } }, '`timeouts.finger`'],
    [{ timeouts: { command: Infinity } }, '`timeouts.command`'],
    [{ pairing: 'secret' }, 'pairing secret'],
    [{ pairng: 'v1' }, 'no option "pairng"'],
    [{ timeouts: { fingers: 1 } }, 'no option "timeouts.fingers"'],
  ]) {
    it(`refuses a bad ${cause}`, () => expect(() => rig({}, options)).to.throw(cause));
  }

  it("waits as long for a command as the user says, by the manual's name", () => {
    const slow = (timeouts) => {
      const { sensor, run, by } = rig({ timing: { Search: 30_000 } }, { timeouts });
      return run(identify$(sensor).pipe(by('ann')));
    };
    expect(slow({}).error.code).to.equal('no-response');
    for (const name of ['Search', 'search'])
      expect(slow({ command: { [name]: 31_000 } }).result.type).to.equal('matched');
  });
});

describe('passwords', () => {
  const offered = (log) => log.filter(({ name }) => name === 'VfyPwd').map(({ parameters }) => hexOf(parameters));

  for (const parametersWhileLocked of [false, true]) {
    const locked = { password: 0xc0ffee, model: { parametersWhileLocked } };
    describe(
      parametersWhileLocked ? 'where ReadSysPara answers while locked' : 'where nothing answers while locked',
      () => {
        it('verifies the one given, and again after a restart', () => {
          const { sim, sensor, result, by } = rig(locked, { password: 0xc0ffee });
          expect(result(info$(sensor)).templateCount).to.equal(2);
          sim.faults.inject('restart', { opcode: 0x04 });
          expect(result(identify$(sensor).pipe(by('bob'))).slot).to.equal(1);
        });

        it('tries the two defaults and nothing else when none is given', () => {
          const { sensor, failure, log } = rig(locked);
          expect(failure(info$(sensor)).code).to.equal('password-required');
          expect(offered(log)).to.deep.equal(['00000000', 'ffffffff']);
        });

        it('reports a wrong one, without showing it', () => {
          const { sensor, failure, log } = rig(locked, { password: 0xbadbad });
          const error = failure(info$(sensor));
          expect(error).to.include({ code: 'wrong-password', confirmation: 0x13, transient: false });
          expect(error.message + error.hint).to.not.match(/badbad|12245933/i);
          expect(offered(log)).to.deep.equal(['00badbad']);
        });
      },
    );
  }

  it('does not call a passing refusal a wrong password', () => {
    const { sim, sensor, result } = rig({ password: 7 }, { password: 7 });
    sim.faults.inject('packet-error', { opcode: 0x13, confirmation: 0x26 });
    expect(result(info$(sensor)).templateCount).to.equal(2);
  });

  it('opens a module that asks for the other default', () => {
    const { sensor, result } = rig({ password: 0 });
    expect(result(info$(sensor)).templateCount).to.equal(2);
  });

  it('uses a module that refuses its default and yet works', () => {
    const { sensor, result } = rig({ model: { refusesDefaultPassword: true } }, { password: 0xffffffff });
    expect(result(info$(sensor)).templateCount).to.equal(2);
  });
});

describe('losing the port', () => {
  it('fails a one-shot flow with disconnected, and the next one works', () => {
    const { sim, sensor, failure, result, at, by } = rig();
    at(500, () => sim.unplug());
    expect(failure(identify$(sensor)).code).to.equal('disconnected');
    sim.plug();
    expect(result(identify$(sensor).pipe(by('ann'))).slot).to.equal(0);
  });

  for (const [off, on] of [
    ['unplug', 'plug'],
    ['powerOff', 'powerOn'],
  ]) {
    it(`lets a watcher outlive ${off}, and verifies the password again`, () => {
      const { sim, sensor, start, advance, states } = rig({ password: 7 }, { password: 7 });
      const watcher = start(watchIdentify$(sensor));
      advance(1000);
      sim[off]();
      advance(60_000);
      expect(states).to.deep.equal(['idle', 'connecting', 'ready', 'reconnecting']);
      sim[on]();
      advance(8000);
      sim.person.tap('bob', 500);
      advance(1000);
      expect(states.at(-1)).to.equal('ready');
      expect(watcher.events.map(({ slot }) => slot)).to.deep.equal([1]);
    });
  }

  it('reopens with back-off, and is idle once no watcher is left', () => {
    const { sim, start, advance, scheduler } = rig();
    const opens = [];
    const open = () => (opens.push(scheduler.now()), sim.transport.open());
    const sensor = createSensor({ ...sim.transport, open });
    const states = start(sensor.state$);
    const watcher = start(watchTouch$(sensor));
    advance(1000);
    sim.unplug();
    advance(10_000);
    expect(opens.slice(2, 8).map((time, i) => Math.round(time - opens[i + 1]))).to.deep.equal([
      200, 400, 800, 1600, 2000, 2000,
    ]);
    watcher.stop();
    expect(states.result).to.equal('idle');
  });

  it('does not count the tries of a long outage as refusals', () => {
    const { sim, sensor, start, advance } = rig();
    const watcher = start(watchTouch$(sensor));
    advance(500);
    sim.unplug();
    advance(60_000);
    sim.faults.inject('packet-error', { opcode: 0x01, confirmation: 0x29 });
    sim.plug();
    advance(10_000);
    expect(watcher.ended).to.equal(false);
  });

  it('ends a watcher whose port has never worked', () => {
    const { sim, sensor, failure } = rig();
    sim.unplug();
    expect(failure(watchIdentify$(sensor)).code).to.equal('port-not-found');
  });
});

describe('closing', () => {
  it('completes watchers, fails the rest, frees the port and leaves no timer', async () => {
    const { sim, sensor, start, advance, states, scheduler, failure, result } = rig();
    const watcher = start(watchTouch$(sensor));
    const running = start(identify$(sensor));
    const queued = start(info$(sensor));
    advance(500);
    await sensor.close();
    expect(watcher).to.include({ ended: true, error: undefined });
    expect([running.error.code, queued.error.code]).to.deep.equal(['closed', 'closed']);
    expect(states.at(-1)).to.equal('closed');
    advance(50);
    expect(scheduler.actions).to.have.length(0);
    expect(failure(info$(sensor)).code).to.equal('closed');
    expect(result(info$(createSensor(sim.transport))).templateCount).to.equal(2);
    await sensor.close();
  });

  const WRITES = {
    enroll$: [({ sensor, by }) => enroll$(sensor).pipe(by('eve')), (sim) => sim.library.has(2)],
    writeTemplate$: [
      ({ sensor, sim }) => writeTemplate$(sensor, { data: sim.template('eve') }),
      (sim) => sim.library.has(2),
    ],
    'enroll$ inside an exclusive': [
      ({ sensor, by }) => sensor.exclusive((held) => enroll$(held)).pipe(by('eve')),
      (sim) => sim.library.has(2),
    ],
    pair$: [({ sensor }) => pair$(sensor), (sim) => sim.notepad[480] === 0x52],
    configure$: [({ sensor }) => configure$(sensor, { baudRate: 9600 }), (sim) => sim.settings.baudRate === 9600],
  };
  for (const [name, [flow, isWritten]] of Object.entries(WRITES)) {
    it(`at any moment of ${name} gives its result exactly if the write was made @sweep`, async () => {
      const whole = rig();
      const { took, result } = whole.run(flow(whole));
      for (let ms = Math.max(0, took - 400); ms <= took; ms += 3) {
        const bench = rig();
        const running = bench.start(flow(bench));
        const queued = bench.start(info$(bench.sensor));
        bench.advance(ms);
        const closing = bench.sensor.close();
        bench.advance(1000);
        await closing;
        const due = isWritten(bench.sim) ? result.type : 'closed';
        expect([running.error?.code ?? running.result.type, queued.error.code], `${ms} ms`).to.deep.equal([
          due,
          'closed',
        ]);
      }
    });
  }

  it('starts no further change, and says which were made', async () => {
    const { sim, sensor, start, advance } = rig();
    const running = start(configure$(sensor, { securityLevel: 5, password: 7 }));
    advance(30);
    const closing = sensor.close();
    advance(1000);
    await closing;
    expect(running.error.code).to.equal('closed');
    expect(running.error.message).to.include('taken the new securityLevel');
    expect(sim.settings).to.include({ securityLevel: 5, password: 0xffffffff });
  });

  it('may be called again by the flows that it ends', async () => {
    const { sensor, advance } = rig();
    const again = [];
    watchTouch$(sensor).subscribe({ complete: () => again.push(sensor.close()) });
    identify$(sensor).subscribe({ error: () => again.push(sensor.close()) });
    advance(500);
    const closing = sensor.close();
    expect(again.map((promise) => promise === closing)).to.deep.equal([true, true]);
    await closing;
  });

  it('closes a port that opens only afterwards', async () => {
    const { scheduler, start, advance } = clock();
    let closes = 0;
    const connection = { bytes$: NEVER, imageDepth: 4, write: () => [], close: () => [closes++] };
    const sensor = createSensor({
      name: 'slow',
      scheduler,
      open: () => timer(100, scheduler).pipe(map(() => connection)),
    });
    start(info$(sensor));
    const closing = sensor.close();
    advance(100);
    await closing;
    expect(closes).to.equal(1);
  });
});

describe("a transport of the user's own", () => {
  const transport = (scheduler, overrides) => ({
    name: 'own',
    scheduler,
    open: () => of({ bytes$: NEVER, imageDepth: 4, write: () => [], close: () => [], ...overrides }),
  });

  it('cannot hang a flow by never opening, writing or closing', async () => {
    const { scheduler, failure, advance } = clock();
    expect(failure(info$(createSensor({ name: 'own', scheduler, open: () => NEVER }))).code).to.equal('no-response');
    const stuck = createSensor(transport(scheduler, { write: () => NEVER, close: () => NEVER }));
    expect(failure(info$(stuck)).code).to.equal('no-response');
    const closing = stuck.close();
    advance(20_000);
    await closing;
  });

  it('may open so late that another connection is live by then', async () => {
    const { sim, scheduler, failure, result, advance } = rig();
    const closed = [];
    const late$ = timer(60_000, scheduler).pipe(map(() => ({ close: () => [closed.push('late')] })));
    const opens = [() => late$, () => sim.transport.open()];
    const sensor = createSensor({ name: 'own', scheduler, open: () => opens.shift()() });
    failure(info$(sensor));
    result(info$(sensor));
    advance(60_000);
    await sensor.close();
    expect(closed).to.deep.equal(['late']);
    expect(result(info$(createSensor(sim.transport))).templateCount).to.equal(2);
  });

  it('is named at once if it emits anything but bytes, also to a watcher', () => {
    const emitting = (convert) => {
      const { sim, run } = rig();
      const converted = (connection) => ({ ...connection, bytes$: connection.bytes$.pipe(map(convert)) });
      const sensor = createSensor({
        ...sim.transport,
        name: 'own',
        open: () => sim.transport.open().pipe(map(converted)),
      });
      return { sensor, run };
    };
    for (const convert of [(bytes) => bytes.slice().buffer, (bytes) => new DataView(bytes.buffer), String, () => null])
      for (const flow of [info$, watchIdentify$]) {
        const { sensor, run } = emitting(convert);
        const { error, took } = run(flow(sensor));
        expect(error).to.include({ code: 'invalid-argument', message: 'The transport for own must emit Uint8Arrays.' });
        expect(took).to.be.below(100);
      }
    const { sensor, run } = emitting((bytes) => runInNewContext('Uint8Array').from(bytes));
    expect(run(info$(sensor)).result.templateCount, 'bytes from another realm').to.equal(2);
  });

  it('has its errors turned into SensorError', () => {
    const { scheduler, failure } = clock();
    const broken = () => throwError(() => new Error('EIO'));
    expect(failure(info$(createSensor({ name: 'own', scheduler, open: broken }))).message).to.include('EIO');
    expect(failure(info$(createSensor(transport(scheduler, { write: broken })))).code).to.equal('disconnected');
    expect(failure(info$(createSensor(transport(scheduler, { bytes$: broken() })))).code).to.equal('disconnected');
  });

  it('may answer from inside write, without filling the stack or starving the timers @sweep', () => {
    const { scheduler, failure } = clock();
    const bytes$ = new Subject();
    const big = reply('00 0000 0000 2000 0003 ffffffff 0002 0006');
    const answers = { 0x0f: big, 0x01: reply('02'), 0x1d: reply('00 0001'), 0x1f: reply('19'), 0x07: reply('0c') };
    const write = (data) => [bytes$.next(bytes(answers[data[9]] ?? PARAMETERS))];
    const sensor = createSensor(transport(scheduler, { bytes$, write }));
    expect(failure(identify$(sensor, { fingerTimeout: 200 })).code).to.equal('finger-timeout');
    expect(failure(listSlots$(sensor)).code).to.equal('damaged-slot');
  });
});
