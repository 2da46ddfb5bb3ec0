import { identity, type VirtualTimeScheduler } from 'rxjs';
import { createSensor, type SensorOptions, type Transport } from '../../lib/index.js';
import { selftest$, type Selftest } from '../../lib/selftest/index.js';
import type { Simulator } from '../../transports/simulator/index.js';

const HANG_MS = 3_600_000;

export interface Setting extends SensorOptions {
  /** Who follows the prompts. With `false` none is asked for, and with `null` nobody comes. */
  readonly finger?: string | false | null;
  readonly transport?: Transport;
  /** When it is cancelled, as Ctrl-C does it. */
  readonly cancelAt?: number;
}

/** Runs a self-test on virtual time, and closes the sensor. */
export function runSelftest(sim: Simulator, scheduler: VirtualTimeScheduler, setting: Setting = {}) {
  const { finger = 'owner', transport = sim.transport, cancelAt, ...options } = setting;
  const sensor = createSensor(transport, options);
  const start = scheduler.now();
  const run = { events: [], result: undefined as Selftest, error: undefined, ms: NaN };
  const subscription = selftest$(sensor, { finger: finger !== false })
    .pipe(finger ? sim.person.follow(finger, { reactionTime: 300 }) : identity)
    .subscribe({
      next: (event) => (event.type === 'selftest' ? (run.result = event) : run.events.push(event)),
      error: (error) => (run.error = error),
    });
  subscription.add(() => {
    run.ms = scheduler.now() - start;
    void sensor.close();
  });
  if (cancelAt !== undefined) subscription.add(scheduler.schedule(() => subscription.unsubscribe(), cancelAt));
  scheduler.maxFrames = start + HANG_MS;
  scheduler.flush();
  return run;
}

export function outcomesOf({ checks }: Pick<Selftest, 'checks'>): Record<string, string> {
  return Object.fromEntries(checks.map(({ name, outcome }) => [name, outcome]));
}
