import { stat } from 'node:fs/promises';
import { firstValueFrom, type Observable } from 'rxjs';
import { SensorError, toPromise, type Step } from '../../lib/index.js';
import type { RosterStore } from '../../lib/people/index.js';
import type { CommonFlags } from '../arguments/common.js';
import type { Context } from '../context.js';
import { peoplePath, requiredPeople } from '../files/people.js';
import type { DoorClient } from './client.js';

export interface Request {
  readonly kind: string;
  readonly body?: object;
  /** Whether a missing people file is made for it. */
  readonly creates?: boolean;
}

export function mayFindDoor(flags: CommonFlags): boolean {
  // A finger can be pressed only on a simulator of the command's own.
  return (flags.socket ?? peoplePath(flags)) !== undefined && flags.finger === undefined;
}

/** The running door whose module the flags mean, if there is one. */
export async function doorWithModule(flags: CommonFlags): Promise<DoorClient | undefined> {
  const door = mayFindDoor(flags) ? await (await import('./find.js')).findDoor(flags, true) : undefined;
  if (door && !door.about) throw door.silence;
  return door;
}

/** Has the door that holds the module carry out a request, or does it `alone` if there is none. */
export async function onModule<T>(context: Context, request: Request, alone: () => Promise<T>): Promise<T> {
  const door = await doorWithModule(context.flags());
  return door ? ask<T>(context, door, request) : alone();
}

/** As {@link onModule} for what needs only the people file, which also serves if the door does not answer. */
export async function onPeople<T>(
  context: Context,
  request: Request,
  flow: (store: RosterStore) => Observable<T>,
): Promise<T> {
  const flags = context.flags();
  const alone = async (): Promise<T> => firstValueFrom(flow(await requiredPeople(flags, { create: request.creates })));
  const door = mayFindDoor(flags) ? await (await import('./find.js')).findDoor(flags, false) : undefined;
  if (!door) return alone();
  const before = await versionOf(flags);
  try {
    if (!door.about) throw door.silence;
    return await ask<T>(context, door, request);
  } catch (error) {
    const { DoorLost } = await import('./client.js');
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

/** The door runs the flow that the command would, so its result has the same type. */
export function ask<T>({ output, signal }: Context, door: DoorClient, { kind, body = {} }: Request): Promise<T> {
  const events$ = door.request$(kind, body) as Observable<Step>;
  return toPromise(events$, { signal, onProgress: (step) => output.step(step) });
}
