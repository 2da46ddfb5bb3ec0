import { hex } from '../../lib/protocol/bytes.js';
import type { UsbMode } from '../common/usb-device.js';

export interface Ids {
  readonly vendorId: number;
  readonly productId: number;
}

/** From drivers and SDKs for sibling modules. 0483:5720 and 0618:9018 occur too, but are too common to try unasked. */
const KNOWN = new Map<string, UsbMode>([
  ['4612:04b4', 'mass-storage'], // Grow R102A
  ['2109:7638', 'mass-storage'],
  ['2009:7638', 'mass-storage'],
  ['2012:2011', 'mass-storage'],
  ['0453:9005', 'control-bulk'],
]);

/** As `lsusb` writes them. */
export function formatIds({ vendorId, productId }: Ids): string {
  return `${hex(vendorId, 4)}:${hex(productId, 4)}`.toLowerCase();
}

export function knownMode(ids: Ids): UsbMode | undefined {
  return KNOWN.get(formatIds(ids));
}
