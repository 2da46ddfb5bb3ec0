import { catchError } from 'rxjs';
import type { Connection, Transport } from '../../lib/link/transport.js';
import { SensorError } from '../../lib/protocol/error.js';
import { disconnected } from '../common/errors.js';
import type { UsbDevice } from '../common/usb-device.js';
import { bulkChannel } from './bulk.js';
import type { Channel } from './channel.js';
import { claim } from './claim.js';
import { controlBulk } from './control-bulk.js';
import { findDevice } from './find.js';
import { formatIds } from './ids.js';
import { readLayout, type Layout } from './layout.js';
import { massStorage } from './mass-storage.js';
import { checkOptions, type UsbOptions } from './options.js';
import { Pipes } from './pipes.js';
import { wrappedChannel } from './wrapped.js';

/**
 * A module on its own USB port. Each connection looks for the device afresh, takes it from Linux's storage driver if
 * need be, and gives it back on closing. Throws `invalid-argument` for a bad option.
 *
 * The modes come from sibling modules. None is confirmed on an R301T.
 *
 * @example
 * ```ts
 * const sensor = createSensor(usb({ vendorId: 0x2109, productId: 0x7638 }));
 * ```
 */
export function usb(options: UsbOptions = {}): Transport {
  checkOptions(options);
  const { vendorId, productId } = typeof options.device === 'object' ? options.device : options;
  const name =
    vendorId === undefined || productId === undefined ? 'USB' : `USB device ${formatIds({ vendorId, productId })}`;
  return { name, open: async () => connect(await chooseDevice(options), options) };
}

async function chooseDevice(options: UsbOptions): Promise<UsbDevice> {
  if (options.device === undefined) return findDevice(options);
  const device = typeof options.device === 'function' ? await options.device() : options.device;
  if (device === undefined) throw new SensorError('port-not-found', 'The USB module is not plugged in.');
  return device;
}

async function connect(device: UsbDevice, options: UsbOptions): Promise<Connection> {
  const lost = (error: unknown): never => {
    throw disconnected(`USB device ${formatIds(device)}`, error);
  };
  const giveBack = await claim(device);
  let layout: Layout;
  try {
    layout = readLayout(device, options);
  } catch (error) {
    await giveBack();
    return lost(error);
  }
  const pipes = new Pipes(device, layout);
  const channel = openChannel(pipes, layout, options);

  return {
    kind: 'usb',
    imageDepth: 8,
    templateLimit: channel.templateLimit,
    bytes$: channel.bytes$.pipe(catchError(lost)),
    write: (bytes) => channel.write(bytes).catch(lost),
    whySilent: () =>
      "Check the wiring, the power, the address and the transport's settings, and that the device is a module.",
    close: async () => {
      await channel.stop();
      await pipes.settle();
      await giveBack();
    },
  };
}

function openChannel(pipes: Pipes, { mode }: Layout, options: UsbOptions): Channel {
  if (mode === 'bulk') return bulkChannel(pipes);
  return wrappedChannel(pipes, mode === 'mass-storage' ? massStorage(pipes) : controlBulk(pipes), options);
}
