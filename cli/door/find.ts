import { SensorError } from '../../lib/index.js';
import type { CommonFlags } from '../arguments/common.js';
import { doorIdOf } from '../arguments/environment.js';
import { badUsage } from '../arguments/usage-error.js';
import type { DoorClient } from './client.js';
import { findSockets, moduleOf, peopleFileOf } from './sockets.js';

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
    throw new SensorError('port-not-found', `No door listens on ${flags.socket}.`, {
      hint: 'Check that it runs, as your user.',
    });

  const named = running.filter((door) => id === undefined || [undefined, id].includes(door.id));
  const fitting = named.filter(
    ({ about }) => about && (module === undefined ? !needsModule || about.module : about.module === module),
  );
  const silent = named.filter(({ about }) => !about);
  if (!needsModule) return fitting.find(({ about }) => about?.role === 'lead') ?? fitting[0] ?? silent[0];
  // A port that is named can be tried, whoever may have it.
  const choices = module === undefined ? [...fitting, ...silent] : fitting;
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
