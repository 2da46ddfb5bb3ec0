// Has a request carried out: by the running door, or else here, from the same row of the table.

import { statSync } from 'node:fs';
import { firstValueFrom, of, type Observable } from 'rxjs';
import { dispatcher, DoorLost } from '../../lib/door/for-adapters.js';
import type { Door, Requests } from '../../lib/door/index.js';
import { SensorError, toPromise, type ResultOf, type Sensor } from '../../lib/index.js';
import { roster$, type Roster, type RosterStore } from '../../lib/people/index.js';
import type { Simulator } from '../../transports/simulator/index.js';
import type { CommonFlags } from '../arguments/common.js';
import { doorIdOf } from '../arguments/environment.js';
import { badUsage } from '../arguments/usage-error.js';
import type { Context } from '../context.js';
import { outcomeOf, runFlow } from '../device/run-flow.js';
import { mayFindDoor, peoplePath, requiredPeople } from '../files/people.js';
import type { DoorClient } from './client.js';

type Ask<E> = (requests: Requests) => Observable<E>;
type Store = (flags: CommonFlags) => Promise<RosterStore | undefined>;

/** The running door that the flags mean, if there is one. */
export async function doorFor(flags: CommonFlags, needsModule: boolean): Promise<DoorClient | undefined> {
  const door = mayFindDoor(flags) ? await (await import('./find.js')).findDoor(flags, needsModule) : undefined;
  if (door && needsModule && flags.record !== undefined)
    throw badUsage(`${door.name} has the module, so this command cannot record it.`, 'Give --record to its `serve`.');
  return door;
}

/** For a request that uses the module. With no door, it gets `store`, and on the simulator `finger` follows its prompts. */
export async function onModule<E extends { readonly type: string }>(
  context: Context,
  ask: Ask<E>,
  store?: Store,
  finger?: (sim: Simulator, roster: Roster | undefined) => string,
): Promise<ResultOf<E>> {
  const flags = context.flags();
  const door = await doorFor(flags, true);
  if (door) return outcomeOf(context, ask(door.requests));
  const setting = { door: doorIdOf(flags), store: await store?.(flags) };
  const roster = finger && setting.store && (await firstValueFrom(roster$(setting.store)));
  const flow = (sensor: Sensor): Observable<E> => ask(dispatcher(() => of({ ...setting, sensor })).requests);
  return runFlow(context, flow, finger && ((sim) => finger(sim, roster)));
}

interface Needs {
  /** Offers the request where no door does. */
  readonly adapter?: (door: Pick<Door, 'offer' | 'requests'>) => void;
  /** Whether a door that knows no numbers would get it wrong. Such a door reads the change from the file. */
  readonly numbers?: boolean;
}

/** For one that needs only the people file, which also serves if the door does not answer. */
export async function onPeople<E>(
  context: Context,
  ask: Ask<E>,
  store: Store = requiredPeople,
  { adapter, numbers }: Needs = {},
): Promise<ResultOf<E>> {
  const flags = context.flags();
  const door = await doorFor(flags, false);
  let guard: ((store: RosterStore) => RosterStore) | undefined;
  if (numbers && door?.about && !door.about.numbers) {
    if (peoplePath(flags) === undefined)
      throw new SensorError('unsupported', `${door.name} runs an earlier release, which knows no numbers.`, {
        hint: 'Restart it, or give --people FILE.',
      });
  } else if (door) {
    const versionOf = (): unknown => statSync(peoplePath(flags) ?? '', { throwIfNoEntry: false })?.ctimeMs;
    const before = versionOf();
    try {
      return await outcomeOf(context, ask(door.requests));
    } catch (error) {
      if (!(error instanceof DoorLost) || peoplePath(flags) === undefined) throw error;
      // A door that has the request may wake at any time until this command has the file's lock.
      if (door.about) guard = (file) => unlessChanged(file, () => versionOf() !== before, error);
      const text = `${error.message} The people file is used directly, and the door reads it when it runs again.`;
      context.output.aside({ text, tone: 'warning' });
    }
  }
  const file = await store(flags);
  const setting = { door: doorIdOf(flags), store: file && guard ? guard(file) : file };
  const here = dispatcher(() => of(setting));
  adapter?.(here);
  // A save cannot be called off, so Ctrl-C lets it finish.
  return toPromise(ask(here.requests));
}

function unlessChanged(store: RosterStore, hasChanged: () => boolean, { code, message }: DoorLost): RosterStore {
  const update: RosterStore['update'] = (change) =>
    store.update((roster) => {
      const hint = 'Look with `r301t people list` and `r301t doors` before you try again.';
      if (hasChanged()) throw new SensorError(code, `${message} It may have made the change.`, { hint });
      return change(roster);
    });
  return { ...store, update };
}
