import { SensorError } from '../../lib/protocol/error.js';
import type { UsbDevice, UsbEndpoint, UsbMode } from '../common/usb-device.js';
import { formatIds, knownMode } from './ids.js';
import type { UsbOptions } from './options.js';

export const INTERFACE = 0;
const MASS_STORAGE_CLASS = 0x08;

/** How to talk to a device. */
export interface Layout {
  readonly mode: UsbMode;
  readonly in: UsbEndpoint;
  readonly out: UsbEndpoint;
}

export function readLayout(device: UsbDevice, { mode, inEndpoint, outEndpoint }: UsbOptions): Layout {
  const setting = device.configuration?.interfaces.find((each) => each.interfaceNumber === INTERFACE)?.alternate;

  const endpoint = (direction: 'in' | 'out', chosen: number | undefined): UsbEndpoint => {
    const found = setting?.endpoints.find(
      (each) =>
        each.direction === direction &&
        (chosen === undefined ? each.type === 'bulk' : each.endpointNumber === (chosen & 0x0f)),
    );
    if (found !== undefined) return found;
    const lack = `USB device ${formatIds(device)} has no bulk ${direction.toUpperCase()} endpoint`;
    throw chosen === undefined
      ? new SensorError('unsupported', `${lack}.`, { hint: 'It does not look like a module. Check the ids.' })
      : new SensorError('invalid-argument', `${lack} ${chosen & 0x0f}.`, { hint: 'Leave the endpoint options out.' });
  };

  // Only its ids tell `control-bulk` from `bulk`.
  const otherwise = knownMode(device) === 'control-bulk' ? 'control-bulk' : 'bulk';
  return {
    mode: mode ?? (setting?.interfaceClass === MASS_STORAGE_CLASS ? 'mass-storage' : otherwise),
    in: endpoint('in', inEndpoint),
    out: endpoint('out', outEndpoint),
  };
}
