// Has a request carried out: by the running door, or else here, from the same row of the table.

import { stat } from 'node:fs/promises';
import { firstValueFrom, of, type Observable } from 'rxjs';
import { DoorLost, type BodyOf, type EventOf, type Kind } from '../../lib/door/for-adapters.js';
import type { Door } from '../../lib/door/index.js';
import { SensorError, toPromise, type ResultOf, type Sensor, type Step } from '../../lib/index.js';
import { roster$, type Roster, type RosterStore } from '../../lib/people/index.js';
import type { Simulator } from '../../transports/simulator/index.js';
import type { CommonFlags } from '../arguments/common.js';
import { doorIdOf } from '../arguments/environment.js';
import type { Context } from '../context.js';
import { runFlow } from '../device/run-flow.js';
import { mayFindDoor, peoplePath, requiredPeople } from '../files/people.js';
import type { DoorClient } from './client.js';

export type Result<K extends Kind> = ResultOf<EventOf<K>>;

/** What a request needs if no door runs. */
interface Alone {
  readonly store?: ((flags: CommonFlags) => Promise<RosterStore | undefined>) | undefined;
  readonly adapter?: (door: Pick<Door, 'offer' | 'requests'>) => void;
  /** The one that follows the prompts on the simulator. */
  readonly finger?: (sim: Simulator, roster: Roster | undefined) => string;
}

async function doorFor(flags: CommonFlags, needsModule: boolean): Promise<DoorClient | undefined> {
  return mayFindDoor(flags) ? (await import('./find.js')).findDoor(flags, needsModule) : undefined;
}

/** The running door whose module the flags mean, if there is one. */
export async function doorWithModule(flags: CommonFlags): Promise<DoorClient | undefined> {
  const door = await doorFor(flags, true);
  if (door && !door.about) throw door.silence;
  return door;
}

/** For a request that uses the module. */
export async function onModule<K extends Kind>(
  context: Context,
  kind: K,
  body: BodyOf<K>,
  alone: Alone = {},
): Promise<Result<K>> {
  const door = await doorWithModule(context.flags());
  if (door) return ask(context, door, kind, body);
  const { finger } = alone;
  const store = await alone.store?.(context.flags());
  const roster = finger && store && (await firstValueFrom(roster$(store)));
  const flow = await flowOf(context, kind, body, store);
  return (await runFlow(context, flow, finger && ((sim) => finger(sim, roster)))) as Result<K>;
}

/** For one that needs only the people file, which also serves if the door does not answer. */
export async function onPeople<K extends Kind>(
  context: Context,
  kind: K,
  body: BodyOf<K>,
  { store = requiredPeople, adapter }: Alone = {},
): Promise<Result<K>> {
  const flags = context.flags();
  const alone = async (): Promise<Result<K>> =>
    (await firstValueFrom((await flowOf(context, kind, body, await store(flags), adapter))())) as Result<K>;
  const door = await doorFor(flags, false);
  if (!door) return alone();
  const before = await versionOf(flags);
  try {
    return await ask(context, door, kind, body);
  } catch (error) {
    if (!(error instanceof DoorLost) || peoplePath(flags) === undefined) throw error;
    if ((await versionOf(flags)) !== before) {
      const hint = 'Look with `r301t people list` and `r301t doors` before you try again.';
      throw new SensorError(error.code, `${error.message} It may have made the change.`, { hint });
    }
    const text = `${error.message} The people file is used directly, and the door reads it when it runs again.`;
    context.output.aside({ text, tone: 'warning' });
    return alone();
  }
}

/** Differs once the people file has been saved. */
function versionOf(flags: CommonFlags): Promise<number | undefined> {
  return stat(peoplePath(flags) ?? '').then(
    ({ ctimeMs }) => ctimeMs,
    () => undefined,
  );
}

export async function ask<K extends Kind>(
  { output, signal }: Context,
  door: DoorClient,
  kind: K,
  body: BodyOf<K>,
): Promise<Result<K>> {
  if (!door.about) throw door.silence;
  return toPromise(door.request$(kind, body) as Observable<Step>, { signal, onProgress: (step) => output.step(step) });
}

async function flowOf(
  { flags }: Context,
  kind: Kind,
  body: unknown,
  store: RosterStore | undefined,
  adapter?: Alone['adapter'],
): Promise<(sensor?: Sensor) => Observable<{ readonly type: string }>> {
  const { dispatcher } = await import('../../lib/door/dispatch.js');
  return (sensor) => {
    const requests = dispatcher(() => of({ door: doorIdOf(flags()), sensor, store }));
    adapter?.(requests);
    return requests.request$(kind, body) as Observable<{ readonly type: string }>;
  };
}
