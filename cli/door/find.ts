import { SensorError } from '../../lib/index.js';
import type { CommonFlags } from '../arguments/common.js';
import { doorIdOf } from '../arguments/environment.js';
import { badUsage } from '../arguments/usage-error.js';
import type { DoorClient } from './client.js';
import { findSockets, moduleOf, peopleFileOf } from './sockets.js';

export class NoDoor extends SensorError {
  constructor(message: string) {
    super('port-not-found', message, { hint: 'Check that it runs, and that you are its user or root.' });
  }
}

async function runningDoors(flags: CommonFlags): Promise<DoorClient[]> {
  const sockets = await findSockets(flags);
  if (sockets.length === 0) return [];
  const { greet } = await import('./client.js');
  const doors = await Promise.all(sockets.map(greet));
  return doors.filter((door) => door !== undefined);
}

/** The running door that a command goes through, if any. It may be one that does not answer. */
export async function findDoor(flags: CommonFlags, needsModule: boolean): Promise<DoorClient | undefined> {
  const [id, module, people] = [doorIdOf(flags), await moduleOf(flags), await peopleFileOf(flags)];
  const running = await runningDoors(flags);
  // A socket beside the file is its door's, whatever path that knows it by, as in a container.
  const stranger = running.find(
    ({ about }) => flags.socket && about && people !== undefined && about.people !== people,
  );
  if (stranger)
    throw badUsage(`${stranger.name} does not use the people file ${people ?? ''}.`, 'Leave out --people or --socket.');
  if (running.length === 0 && flags.socket !== undefined && (needsModule ? module : people) === undefined)
    throw new NoDoor(`No door listens on ${flags.socket}.`);

  const named = running.filter((door) => id === undefined || [undefined, id].includes(door.id));
  const fitting = named.filter(
    ({ about }) => about && (module === undefined ? !needsModule || about.module : about.module === module),
  );
  const silent = named.filter(({ about }) => !about);
  if (!needsModule) return fitting.find(({ about }) => about?.role === 'lead') ?? fitting[0] ?? silent[0];
  // A port that is named can be tried, whoever may have it.
  return onlyOneOf(module === undefined ? [...fitting, ...silent] : fitting);
}

/** The one running door that the flags mean, for a command that has no meaning without it. */
export async function onlyDoor(flags: CommonFlags): Promise<DoorClient> {
  const [id, place] = [doorIdOf(flags), flags.socket ?? (await peopleFileOf(flags))];
  if (place === undefined)
    throw badUsage('No door was named.', 'Give --people FILE or --socket PATH, or set R301T_PEOPLE.');
  const named = (await runningDoors(flags)).filter((door) => id === undefined || [undefined, id].includes(door.id));
  const module = named.length > 1 ? await moduleOf(flags) : undefined;
  const door = onlyOneOf(named.filter(({ about }) => module === undefined || about?.module === module));
  if (!door) throw new NoDoor(`No door${id === undefined ? '' : ` called ${id}`} runs on ${place}.`);
  return door;
}

function onlyOneOf(choices: readonly DoorClient[]): DoorClient | undefined {
  if (choices.length < 2) return choices[0];
  throw badUsage(
    `The doors ${choices.map((door) => door.id).join(' and ')} use this people file.`,
    'Pick one with --door or --port.',
  );
}

/** The leader of the people file, whatever door and module the flags name. */
export async function findLeader(flags: CommonFlags): Promise<DoorClient | undefined> {
  return (await runningDoors(flags)).find(({ about }) => about?.role === 'lead');
}

/** Adds to an error which running door is in the way. */
export async function blameDoor(flags: CommonFlags, error: SensorError): Promise<SensorError> {
  const module = await moduleOf(flags);
  const running = await runningDoors(flags);
  const [id, leader] = [doorIdOf(flags), running.find(({ about }) => about?.role === 'lead')];
  if (leader && id !== undefined && !running.some((door) => door.id === id)) {
    const here = leader.about?.module
      ? `Leave out --door to use the module of ${leader.id ?? ''}`
      : 'Name a module on this host';
    return new SensorError(
      error.code,
      `Door ${id} does not run on this people file, so its module cannot be reached from here.`,
      {
        hint: `${here}. A finger that is enrolled here reaches every door, and groups say which ones it opens.`,
      },
    );
  }
  const door =
    running.find(({ about }) => about?.module && (module ?? about.module) === about.module) ??
    running.find(({ about }) => !about);
  if (!door) return error;
  const fact = door.about
    ? `${door.name} has ${door.about.module ?? ''}.`
    : `${door.name} does not answer. It may have the port.`;
  return new SensorError(error.code, `${error.message} ${fact}`, {
    hint: 'Stop that door first, or use another module.',
  });
}
