import { readdir, readFile, readlink } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { formatIds, type Ids } from './ids.js';

/** What Linux knows of a device. Reading it sends the device nothing and needs no permission. */
export interface SystemView {
  readonly product: string | undefined;
  readonly serialNumber: string | undefined;
  /** What holds interface 0. `usbfs` is another program. */
  readonly driver: string | undefined;
  readonly writableDisk: boolean;
  /** Whether one of its disks or partitions is mounted for writing, is swap, or lies under another volume. */
  readonly diskInUse: boolean;
}

/** The socket that a device of the `usb` package is in, which is also its name in sysfs. */
export function locationOf(device: object): string | undefined {
  if (!('bus' in device && 'ports' in device && Array.isArray(device.ports))) return undefined;
  return `${String(device.bus).replace(/^0+(?=\d)/, '')}-${device.ports.join('.')}`;
}

/** Resolves to `undefined` on other systems, and for a device that is not on this computer's bus. */
export async function systemView(device: Ids, root = '/'): Promise<SystemView | undefined> {
  const location = locationOf(device);
  if (location === undefined) return undefined;
  const folder = join(root, 'sys/bus/usb/devices', location);
  if ([await text(folder, 'idVendor'), await text(folder, 'idProduct')].join(':') !== formatIds(device))
    return undefined;

  const [firstInterface] = await descend([folder], /:\d+\.0$/);
  const driver = firstInterface && (await readlink(join(firstInterface, 'driver')).catch(() => undefined));
  const disks = await descend([folder], /:\d+\.\d+$/, /^host/, /^target/, /^\d+:/, /^block$/, /./);
  const volumes = [...disks, ...(await descend(disks, /^sd[a-z]+\d+$/))];
  return {
    product: await text(folder, 'product'),
    serialNumber: await text(folder, 'serial'),
    driver: driver && basename(driver),
    writableDisk: (await Promise.all(disks.map(isWritable))).includes(true),
    diskInUse: (await Promise.all(volumes.map((volume) => isInUse(volume, root)))).includes(true),
  };
}

/** Modules pose as CD drives or as drives with no medium, and neither counts. */
async function isWritable(disk: string): Promise<boolean> {
  return !basename(disk).startsWith('sr') && (await text(disk, 'ro')) === '0' && (await text(disk, 'size')) !== '0';
}

async function isInUse(volume: string, root: string): Promise<boolean> {
  const [number, node] = [await text(volume, 'dev'), `/dev/${basename(volume)}`];
  // Btrfs mounts under a number of its own, and a root file system under the name /dev/root, so both are compared.
  const mounted = (await rows(root, 'proc/self/mountinfo')).some(
    (row) => (row[2] === number || row.at(-2) === node) && row.at(-1)?.split(',').includes('rw'),
  );
  const swap = (await rows(root, 'proc/swaps')).some(([name]) => name === node);
  return mounted || swap || (await descend([volume], /^holders$/, /./)).length > 0;
}

/** The paths below `folders` whose names match the patterns, one for each level. */
async function descend(folders: readonly string[], ...[pattern, ...deeper]: RegExp[]): Promise<readonly string[]> {
  if (pattern === undefined) return folders;
  const children = folders.map(async (folder) => {
    const names = await readdir(folder).catch(() => []);
    return names.filter((name) => pattern.test(name)).map((name) => join(folder, name));
  });
  return descend((await Promise.all(children)).flat(), ...deeper);
}

async function rows(folder: string, name: string): Promise<string[][]> {
  return (await text(folder, name))?.split('\n').map((line) => line.split(/\s+/)) ?? [];
}

function text(folder: string, name: string): Promise<string | undefined> {
  return readFile(join(folder, name), 'utf8').then(
    (content) => content.trim(),
    () => undefined,
  );
}
