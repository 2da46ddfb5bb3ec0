import { readdir } from 'node:fs/promises';
import { SerialPort } from 'serialport';

/** A serial port of this computer. */
export interface SerialPortInfo {
  /** What to pass to {@link uart}. */
  readonly path: string;
  /** The maker of a USB adapter. */
  readonly manufacturer?: string;
  /** The serial number of a USB adapter. */
  readonly serialNumber?: string;
  /** The vendor id of a USB adapter. */
  readonly vendorId?: number;
  /** The product id of a USB adapter. */
  readonly productId?: number;
}

/** Each chip's driver has its own name, such as `ttyTHS` or `ttyLP`. Those in lower case are terminals, but for i.MX's. */
const PORT_NAME = /^(tty([A-Z]\w*|mxc)|serial|rfcomm)\d+$/;

/** The serial ports of this computer, USB adapters first. It opens none of them. */
export async function listSerialPorts(): Promise<SerialPortInfo[]> {
  return mergePorts(await describePorts(), await readdir('/dev').catch(() => []));
}

/** The binding knows only a few drivers' names, and so misses the ports of many boards. `names` are those in /dev. */
export function mergePorts(described: readonly SerialPortInfo[], names: readonly string[]): SerialPortInfo[] {
  const named = names.filter((name) => PORT_NAME.test(name)).map((name) => ({ path: `/dev/${name}` }));
  const ports = [...described, ...named.filter(({ path }) => !described.some((port) => port.path === path))];
  const rank = ({ path, vendorId }: SerialPortInfo): number =>
    vendorId !== undefined || /usb|acm/i.test(path) ? 0 : 1;
  return ports.sort((a, b) => rank(a) - rank(b) || a.path.localeCompare(b.path, 'en', { numeric: true }));
}

/** On Linux the binding asks `udevadm`, which most containers lack. */
async function describePorts(): Promise<SerialPortInfo[]> {
  const ports = await SerialPort.binding.list().catch(() => []);
  return ports.map(({ path, manufacturer, serialNumber, vendorId, productId }) => ({
    path,
    ...(manufacturer && { manufacturer }),
    ...(serialNumber && { serialNumber }),
    ...(vendorId && productId && { vendorId: parseInt(vendorId, 16), productId: parseInt(productId, 16) }),
  }));
}
