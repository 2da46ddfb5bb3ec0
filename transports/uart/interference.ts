import { readdirSync, readFileSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';

/** The search blocks the event loop, so on a crowded machine it gives up. */
const SEARCH_MS = 250;
const MAX_NAMED = 3;
/** Linux's own limit for a program's name. */
const MAX_NAME_LENGTH = 15;
/** A name may hold anything, brackets included. The fifth field after it is the controlling terminal. */
const STAT = /^\d+ \((?<name>.*)\)(?: \S+){4} (?<terminal>\d+)/s;

interface Device {
  readonly path: string;
  readonly number: number;
}

/**
 * Says who else uses a port, as far as Linux shows it, and what to do. The binding's lock is only `flock`, so it does
 * not stop a console or a program that never asks for the lock, and these take the module's replies.
 */
export function interference(path: string, proc = '/proc'): string | undefined {
  const device = attempt(() => ({ path: realpathSync(path), number: statSync(path).rdev }));
  if (device === undefined) return undefined;
  const users = otherUsers(device, proc);
  const named = [...users.slice(0, MAX_NAMED), ...(users.length > MAX_NAMED ? ['others'] : [])].join(', ');
  const name = basename(device.path);

  if (users.some((user) => user.includes('getty')) || isKernelConsole(name, proc)) {
    return (
      `${path} is a system console${named && `, in use by ${named}`}. Turn the console off: on a Raspberry Pi with ` +
      `\`sudo raspi-config\`; elsewhere mask serial-getty@${name} and take \`console=${name}\` off the kernel's command line.`
    );
  }
  if (users.length === 0) return undefined;
  return `${path} is also open in ${named}. Stop what else uses the port, since it can take the module's replies.`;
}

function isKernelConsole(name: string, proc: string): boolean {
  return text(proc, 'consoles')
    .split('\n')
    .some((line) => line.startsWith(`${name} `));
}

function otherUsers(device: Device, proc: string): string[] {
  const deadline = performance.now() + SEARCH_MS;
  const inTime = (): boolean => performance.now() < deadline;
  const ids = list(proc).filter((id) => /^\d+$/.test(id) && Number(id) !== process.pid);
  return ids.flatMap((id) => {
    if (!inTime()) return [];
    const { name = '', terminal } = STAT.exec(text(proc, id, 'stat'))?.groups ?? {};
    // Only root sees the open files of another user's process, such as a login prompt. Anyone sees its terminal.
    const isItsTerminal = device.number !== 0 && Number(terminal) === device.number;
    return isItsTerminal || hasOpen(join(proc, id, 'fd'), device, inTime) ? [`${printable(name)} (process ${id})`] : [];
  });
}

/** A process chooses its own name, and the name ends up on a terminal. */
function printable(name: string): string {
  return name.slice(0, MAX_NAME_LENGTH).replace(/[^ -~]/g, '?');
}

function hasOpen(folder: string, { path }: Device, inTime: () => boolean): boolean {
  const files = list(folder).map((fd) => (inTime() ? attempt(() => readlinkSync(join(folder, fd))) : undefined));
  // Whoever serves a pseudo-terminal, as `socat` and `r301t simulate` do, keeps both ends open and reads only the far one.
  const serves = path.startsWith('/dev/pts/') && files.some((file) => file?.endsWith('/ptmx'));
  return files.includes(path) && !serves;
}

function list(folder: string): string[] {
  return attempt(() => readdirSync(folder)) ?? [];
}

function text(...path: string[]): string {
  return attempt(() => readFileSync(join(...path), 'utf8')) ?? '';
}

/** Processes come and go, most are not ours to read, and other systems have no /proc. */
export function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
