// Sets up one check of a transport, limits its time, and cleans up after it.

import { ReplaySubject, toArray, type Observable, type ObservableInput } from 'rxjs';
import { createSensor, type Connection, type Sensor } from '../../lib/index.js';
import type { Simulator, SimulatorOptions } from '../../transports/simulator/index.js';
import { call$, within } from './check.js';
import { farEnd, type FarEnd, type TransportRig } from './far-end.js';

/** An image takes 7 s each way at 57600 baud. */
const CHECK_SECONDS = 60;
export const STEP_SECONDS = 5;

/** What a check works with. Ann is in slot 0 of the module, and Bob in slot 1. */
export interface Bench {
  readonly sim: Simulator;
  /** It has not connected yet. */
  readonly sensor: Sensor;
  readonly newSensor: () => Sensor;
  /** Opens the transport with no sensor, and closes it after `use`. `heard$` replays what the module has sent. */
  readonly withConnection: (use: (connection: Connection, heard$: Observable<unknown>) => unknown) => Promise<void>;
  readonly unplug: () => unknown;
  readonly plug: () => unknown;
}

/** Calls one of the user's methods, and waits for it to finish. */
export function finished(name: string, method: () => ObservableInput<unknown>): Promise<unknown> {
  return within(STEP_SECONDS, `\`${name}\` did not finish`, call$(name, method).pipe(toArray()));
}

export async function onBench(
  setUp: (module: FarEnd) => TransportRig | Promise<TransportRig>,
  check: (bench: Bench) => Promise<void>,
  module: SimulatorOptions = {},
): Promise<void> {
  const end = farEnd({ timing: 'instant', enrolled: ['ann', 'bob'], ...module });
  const sim = end.simulator;
  const rig = await within(CHECK_SECONDS, 'The set-up did not finish', Promise.resolve(setUp(end)));
  const sensors: Sensor[] = [];
  const newSensor = (): Sensor => {
    const sensor = createSensor(rig.transport, { password: module.password, address: module.address });
    sensors.push(sensor);
    return sensor;
  };
  const withConnection: Bench['withConnection'] = async (use) => {
    const connection = await within(
      CHECK_SECONDS,
      '`open` gave no connection',
      call$('open', () => rig.transport.open()),
    );
    const heard$ = new ReplaySubject<unknown>(1);
    const hearing = connection.bytes$.subscribe(heard$);
    try {
      await use(connection, heard$);
    } finally {
      hearing.unsubscribe();
      await finished('close', () => connection.close());
    }
  };
  const unplug = (): unknown => (rig.unplug ? rig.unplug() : sim.unplug());
  const plug = (): unknown => (rig.plug ? rig.plug() : sim.plug());
  try {
    await within(
      CHECK_SECONDS,
      'The check did not end',
      check({ sim, sensor: newSensor(), newSensor, withConnection, unplug, plug }),
    );
  } finally {
    await Promise.all(sensors.map((sensor) => sensor.close()));
    // A server waits for its connections, which a faulty transport may have left open.
    sim.unplug();
    await finished('rig.close', () => Promise.resolve(rig.close?.()));
  }
}
