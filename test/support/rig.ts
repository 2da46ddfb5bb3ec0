import { expect } from 'chai';
import { noop, VirtualTimeScheduler } from 'rxjs';
import { createSensor, SensorError } from '../../lib/index.js';
import { createSimulator } from '../../transports/simulator/index.js';

const AN_HOUR = 3_600_000;

/** A virtual clock, and ways to run flows on it. */
export function clock() {
  const scheduler = new VirtualTimeScheduler();
  const advance = (ms) => {
    scheduler.maxFrames = scheduler.frame + ms;
    scheduler.schedule(noop, ms);
    scheduler.flush();
  };
  /** Subscribes, and keeps what comes. */
  const start = (flow$) => {
    const run = { events: [], types: [], result: undefined, error: undefined, ended: false, took: 0, stop: noop };
    const began = scheduler.now();
    const end = (error?) => Object.assign(run, { error, ended: true, took: scheduler.now() - began });
    const subscription = flow$.subscribe({
      next: (event) => {
        run.events.push(event);
        run.types.push(event.type);
        run.result = event;
      },
      error: end,
      complete: end,
    });
    run.stop = () => subscription.unsubscribe();
    return run;
  };
  /** Runs a flow to its end. One that does not end fails the test. */
  const run = (flow$) => {
    const running = start(flow$);
    for (let waited = 0; !running.ended && waited < AN_HOUR; waited += 20) advance(20);
    expect(running.ended, 'the flow ends').to.equal(true);
    return running;
  };
  const result = (flow$) => {
    const { result, error } = run(flow$);
    if (error) throw error;
    return result;
  };
  const failure = (flow$) => {
    const { result, error } = run(flow$);
    expect(error, `an error, not ${JSON.stringify(result)}`).to.be.instanceOf(SensorError);
    return error;
  };
  const at = (ms, action) => scheduler.schedule(action, ms);
  return { scheduler, advance, at, start, run, result, failure };
}

/** A sensor on a simulator, on virtual time. Ann is in slot 0 and Bob in slot 1, unless the options say otherwise. */
export function rig(simulatorOptions = {}, sensorOptions = {}, time = clock()) {
  const sim = createSimulator({ scheduler: time.scheduler, enrolled: ['ann', 'bob'], ...simulatorOptions });
  const sensor = createSensor(sim.transport, sensorOptions);
  const log = [];
  sim.log$.subscribe((entry) => log.push(entry));
  const states = [];
  sensor.state$.subscribe((state) => states.push(state));
  /** The names of the commands that the module has run since the last call. */
  const sent = () =>
    log
      .splice(0)
      .filter(({ type }) => type === 'command')
      .map(({ name }) => name);
  const who = () => Object.fromEntries([...sim.library.keys()].map((slot) => [slot, sim.whoIs(slot)]));
  return { ...time, sim, sensor, log, states, sent, who, by: (name) => sim.person.follow(name) };
}
