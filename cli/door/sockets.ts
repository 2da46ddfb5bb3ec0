// Where doors listen. A socket lies beside its people file, or where `--socket` says. If that path is too long, or its
// folder cannot be written, it lies in /tmp under a digest of the path.

import { createHash } from 'node:crypto';
import { lstat, readdir, realpath, stat } from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { noop } from 'rxjs';
import { bridgeOf } from '../arguments/bridge.js';
import type { CommonFlags } from '../arguments/common.js';
import { doorIdOf, fromEnvironment } from '../arguments/environment.js';
import { namesModule, routeOf } from '../arguments/route.js';
import { word } from '../arguments/values.js';
import { peoplePath } from '../files/people.js';

/** macOS takes no more, and Node would cut a longer one short. */
const LONGEST_PATH = 103;
const PIPES = '\\\\.\\pipe\\';
const onWindows = process.platform === 'win32';

/** What a door says of itself. */
export interface About {
  readonly door: string;
  /** Its module, as {@link moduleOf} names it. */
  readonly module?: string | undefined;
  /** The real path of its people file. */
  readonly people?: string | undefined;
  readonly role?: string | undefined;
  /** Absent from a release that knows no numbers, and fewer of a list's titles. */
  readonly numbers?: true;
}

export interface Socket {
  readonly path: string;
  /** The id that its name gives. */
  readonly door?: string;
}

export async function aboutOf(flags: CommonFlags, door: string, role: string | undefined): Promise<About> {
  return { door, role, numbers: true, module: await moduleOf(flags), people: await peopleFileOf(flags) };
}

/** Where the door with these flags may listen, the best place first. */
export async function placesFor(flags: CommonFlags, door: string): Promise<string[]> {
  if (flags.socket !== undefined) return namedPlaces(flags.socket);
  const people = await peopleFileOf(flags);
  return people === undefined
    ? []
    : prefixesOf(people)
        .map((prefix) => `${prefix}.${door}.sock`)
        .filter(fits);
}

/** The sockets that the flags lead to. A door may be behind each. */
export async function findSockets(flags: CommonFlags): Promise<Socket[]> {
  const people = await peopleFileOf(flags);
  const prefixes = people === undefined ? [] : prefixesOf(people);
  const found: Socket[] =
    flags.socket === undefined
      ? (await Promise.all(prefixes.map((prefix) => socketsAt(prefix, doorIdOf(flags))))).flat()
      : (await namedPlaces(flags.socket)).map((path) => ({ path }));
  if (onWindows) return found;
  // In a folder that others can write, one of them could pose as a door.
  const trusted = [process.getuid?.(), 0, people && (await stat(people).catch(noop))?.uid];
  const named = flags.socket && (await realPathOf(flags.socket));
  const stats = await Promise.all(found.map(({ path }) => lstat(path).catch(noop)));
  return found.filter(({ path }, i) => stats[i]?.isSocket() && (path === named || trusted.includes(stats[i].uid)));
}

export async function peopleFileOf(flags: CommonFlags): Promise<string | undefined> {
  const path = peoplePath(flags);
  return path === undefined ? undefined : realPathOf(path);
}

/** The module that the flags name, in the same words however its path is spelt. */
export async function moduleOf(flags: CommonFlags): Promise<string | undefined> {
  const { port = fromEnvironment('R301T_PORT', word) ?? '', usb, usbSerial, usbLocation, simFile } = flags;
  if (!namesModule(flags)) return undefined;
  switch (routeOf(flags)) {
    case 'port': {
      const bridge = bridgeOf(port);
      if (bridge) return `the bridge at ${bridge.host}:${bridge.port}`;
      return onWindows ? port.toUpperCase() : realPathOf(port);
    }
    case 'usb':
      return ['USB', usb?.vendorId?.toString(16), usb?.productId?.toString(16), usbSerial, usbLocation]
        .filter(Boolean)
        .join(' ');
    case 'replay':
      return `the recording ${await realPathOf(flags.replay ?? '')}`;
    case 'sim':
      return simFile === undefined ? 'the simulator' : `the simulator in ${await realPathOf(simFile)}`;
  }
}

async function namedPlaces(socket: string): Promise<string[]> {
  return socket.startsWith(PIPES) ? [socket] : prefixesOf(await realPathOf(socket)).filter(fits);
}

function prefixesOf(path: string): string[] {
  const name = `r301t-${createHash('sha256').update(path).digest('hex').slice(0, 20)}`;
  return onWindows ? [PIPES + name] : [path, `/tmp/${name}`];
}

/** Wine and Node 23.2 cannot list named pipes. Where there is no list, only the door that is `named` can be found. */
async function socketsAt(prefix: string, named: string | undefined): Promise<Socket[]> {
  const [folder, start] = onWindows ? [PIPES, prefix.slice(PIPES.length)] : [dirname(prefix), basename(prefix)];
  const names = await readdir(folder).catch(() => (named === undefined ? [] : [`${start}.${named}.sock`]));
  return names.flatMap((name) => {
    const [, door] = (name.startsWith(start) && /^\.([\w-]+)\.sock$/.exec(name.slice(start.length))) || [];
    return door === undefined ? [] : { path: prefix + name.slice(start.length), door };
  });
}

function fits(path: string): boolean {
  return onWindows || Buffer.byteLength(path) <= LONGEST_PATH;
}

/** Also of a file that does not exist yet. */
async function realPathOf(path: string): Promise<string> {
  return realpath(path)
    .catch(async () => join(await realpath(dirname(path)), basename(path)))
    .catch(() => resolve(path));
}
