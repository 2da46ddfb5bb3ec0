/// <reference types="w3c-web-usb" />

import { machine } from 'node:os';
import { SensorError } from '../../lib/protocol/error.js';
import { MissingPackage, packageError } from '../../lib/protocol/package-error.js';
import type { UsbDevice, UsbMode } from '../common/usb-device.js';
import { formatIds, knownMode } from './ids.js';
import type { UsbOptions } from './options.js';
import { locationOf, systemView } from './sysfs.js';

/** A connected device with the ids of a known module. */
export interface UsbModuleInfo {
  /** What to pass to {@link usb}. */
  readonly vendorId: number;
  /** What to pass to {@link usb}. */
  readonly productId: number;
  /** The mode that modules with these ids use. */
  readonly mode: UsbMode;
  /** The socket that it is in, such as `1-1.4`. */
  readonly location?: string;
  /** Its name, where the system knows it. */
  readonly product?: string;
  /** Its serial number, where the system knows it. */
  readonly serialNumber?: string;
}

type BusDevice = UsbDevice & { readonly serialNumber?: string | null };

/**
 * The connected devices that have a known module's ids and are not writable disks. It sends them nothing. It fails with
 * `unsupported` if the optional dependency `usb` is not installed.
 */
export async function listUsbModules(): Promise<UsbModuleInfo[]> {
  const devices = await busDevices().catch((error: unknown) => {
    if (error instanceof MissingPackage) throw error;
    return [];
  });
  const modules = devices.map(async (device) => {
    const mode = knownMode(device);
    if (mode === undefined) return [];
    const { writableDisk, product, serialNumber } = (await systemView(device)) ?? {};
    const { vendorId, productId } = device;
    return writableDisk ? [] : [{ vendorId, productId, mode, location: locationOf(device), product, serialNumber }];
  });
  return (await Promise.all(modules)).flat();
}

/** The one device that the options describe. */
export async function findDevice(options: UsbOptions): Promise<UsbDevice> {
  const { vendorId, productId, serialNumber, location } = options;
  const hasIds = (device: UsbDevice): boolean =>
    vendorId === undefined
      ? knownMode(device) !== undefined
      : device.vendorId === vendorId && device.productId === productId;

  const candidates = await Promise.all(
    (await busDevices())
      .filter((device) => hasIds(device) && (location === undefined || locationOf(device) === location))
      .map(async (device) => ({ device, view: await systemView(device) })),
  );
  const matches = candidates.filter(
    ({ device, view }) => serialNumber === undefined || (view ? view.serialNumber : askSerial(device)) === serialNumber,
  );
  // Flash disks share the known ids. Only the user's own ids can vouch for one.
  const modules = matches.filter(({ view }) => vendorId !== undefined || !view?.writableDisk);

  const [first, second] = modules;
  if (first === undefined) throw notFound(options, matches[0]?.device);
  if (second === undefined) return first.device;
  const names = modules.map(({ device, view }) =>
    [formatIds(device), 'at', locationOf(device), view?.serialNumber && `(serial number ${view.serialNumber})`]
      .join(' ')
      .trim(),
  );
  throw new SensorError('invalid-argument', `Several USB modules are connected: ${names.join(', ')}.`, {
    hint: 'Pick one by its ids, its `serialNumber` or its `location`, or unplug the others.',
  });
}

async function busDevices(): Promise<BusDevice[]> {
  // Its native code would kill the process.
  if (/^armv[4-6]/.test(machine()))
    throw new SensorError('unsupported', 'The usb package needs ARMv7 or later.', { hint: 'Use the UART.' });
  // Loaded late, so that a device of the user's own needs no native code.
  const { usb } = await import('usb').catch((cause: unknown) => {
    throw packageError('usb', cause);
  });
  return usb.getDevices().catch((cause: unknown) => {
    throw new SensorError('port-not-found', 'This system shows no USB bus.', {
      cause,
      hint: 'Pass USB through to the container or virtual machine (with Docker, /dev/bus/usb), or use a serial adapter.',
    });
  });
}

/** The getter may open the device, and throws if it cannot. */
function askSerial(device: BusDevice): string | null | undefined {
  try {
    return device.serialNumber;
  } catch {
    return undefined;
  }
}

function notFound({ vendorId, productId, serialNumber, location }: UsbOptions, disk?: UsbDevice): SensorError {
  if (disk !== undefined) {
    return new SensorError('port-not-found', `No USB module was found. ${formatIds(disk)} is a writable disk.`, {
      hint: 'Flash disks share ids with some modules. If this one is a module, name it by its ids.',
    });
  }
  const wanted = [
    vendorId === undefined || productId === undefined ? 'known ids' : `ids ${formatIds({ vendorId, productId })}`,
    ...(serialNumber === undefined ? [] : [`serial number ${serialNumber}`]),
    ...(location === undefined ? [] : [`location ${location}`]),
  ];
  return new SensorError('port-not-found', `No USB module with ${wanted.join(' and ')} was found.`, {
    hint: 'Check the cable, then give the ids that `lsusb` shows. A module behind a USB serial adapter is a serial port.',
  });
}
