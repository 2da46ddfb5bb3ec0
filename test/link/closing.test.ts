import { expect } from 'chai';
import { catchError, concat, concatMap, defer, from, ignoreElements, map, NEVER, throwError, timer } from 'rxjs';
import { createSensor, followWithLight, identify$, info$, toPromise, watchIdentify$ } from '../../lib/index.js';
import { createSimulator, simulatedSerialPort } from '../../transports/simulator/index.js';
import { webSerial } from '../../transports/web-serial/index.js';
import { rig } from '../support/rig.js';

const isSettled = (promise) => Promise.race([promise.then(() => true), new Promise((no) => setImmediate(no, false))]);

/** The simulator's port, which is taken at once but is slow to open and to close. */
function slow({ transport }, { open = 0, close = 0 }) {
  const after = (ms) => timer(ms, transport.scheduler);
  const slowToClose = (connection) => ({ ...connection, close: () => concat(after(close), defer(connection.close)) });
  return {
    ...transport,
    open: () => from(transport.open()).pipe(concatMap((opened) => after(open).pipe(map(() => slowToClose(opened))))),
  };
}

describe('closing a sensor', () => {
  it('does not wait for an open that hangs, and closes what arrives later', async () => {
    const { sim, sensor: next, scheduler, start, advance, result } = rig();
    const sensor = createSensor(slow(sim, { open: 60_000 }));
    const flow = start(info$(sensor));
    const closing = sensor.close();
    expect(flow.error.code).to.equal('closed');
    advance(100);
    expect(await isSettled(closing)).to.equal(true);
    expect(scheduler.actions, 'timers, which keep a process alive').to.have.length(1);
    advance(60_000);
    expect(result(info$(next)).templateCount).to.equal(2);
  });

  it('waits for a quick open and for its close, so that the port is free afterwards', async () => {
    const { sim, start, advance } = rig();
    const sensor = createSensor(slow(sim, { open: 50, close: 500 }));
    start(info$(sensor));
    const closing = sensor.close();
    advance(540);
    expect(await isSettled(closing)).to.equal(false);
    advance(20);
    expect(await isSettled(closing)).to.equal(true);
  });
});

describe('a sensor that is made while another closes', () => {
  it('waits for the port, wherever that one has got to', () => {
    for (const ms of [0, 1000, 3050, 4000]) {
      const { sim, start, advance, result } = rig({ model: 'r503' });
      const first = createSensor(slow(sim, { open: 3000, close: 200 }), { model: 'r503' });
      start(identify$(first).pipe(followWithLight(first)));
      advance(ms);
      void first.close();
      expect(result(info$(createSensor(sim.transport))).templateCount, `after ${ms} ms`).to.equal(2);
    }
  });

  it('waits whatever error its transport has for a port in use', () => {
    const { sim, start, result } = rig();
    const plain = {
      ...sim.transport,
      open: () => sim.transport.open().pipe(catchError(() => throwError(() => 'EBUSY'))),
    };
    const first = createSensor(slow(sim, { open: 300 }));
    start(info$(first));
    void first.close();
    expect(result(info$(createSensor(plain))).templateCount).to.equal(2);
  });

  it('gets `port-busy` at once from a sensor that stays open, whatever else is closing', () => {
    const { sim, sensor, scheduler, start, run, result } = rig();
    const elsewhere = createSensor({ name: 'another port', scheduler, open: () => NEVER });
    start(info$(elsewhere));
    void elsewhere.close();
    result(info$(sensor));
    const { error, took } = run(info$(createSensor(sim.transport)));
    expect([error.code, took]).to.deep.equal(['port-busy', 0]);
  });

  it('gives up if that one never lets go', () => {
    const { sim, result, advance, run } = rig();
    const open = () => from(sim.transport.open()).pipe(map((connection) => ({ ...connection, close: () => NEVER })));
    const first = createSensor({ ...sim.transport, open });
    result(info$(first));
    void first.close();
    advance(1000);
    for (const took of [14_000, 0]) {
      const flow = run(info$(createSensor(sim.transport)));
      expect([flow.error.code, flow.took]).to.deep.equal(['port-busy', took]);
    }
  });

  it('gets a Web Serial port that was made, used and closed twice in one tick', async () => {
    const sim = createSimulator({ timing: 'instant', enrolled: ['ann'] });
    const port = simulatedSerialPort(sim);
    for (const sensor of [createSensor(webSerial({ port })), createSensor(webSerial({ port }))]) {
      watchIdentify$(sensor).pipe(ignoreElements()).subscribe();
      void sensor.close();
    }
    const sensor = createSensor(webSerial({ port }));
    expect(await toPromise(identify$(sensor).pipe(sim.person.follow('ann')))).to.include({ type: 'matched' });
    await sensor.close();
  });
});
