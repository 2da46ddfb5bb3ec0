import { Flag, integer, oneOf, Uint32 } from '../../../lib/protocol/check.js';
import type { SimulatorModel } from '../model.js';

/** What the module can be configured with. */
export interface ModuleSettings {
  /** The 32-bit password. */
  readonly password: number;
  /** The 32-bit address. */
  readonly address: number;
  /** A multiple of 9600, up to 115200. */
  readonly baudRate: number;
  /** Bytes in a data packet: 32, 64, 128 or 256. */
  readonly packetSize: number;
  /** From 1 to the strictest, which is 5 on most models. */
  readonly securityLevel: number;
  /** Whether the serial port is on. Control over USB sets it. */
  readonly serialPort: boolean;
  /** Whether the USB port is on. Control over the serial port sets it. */
  readonly usbPort: boolean;
}

export const BAUD_UNIT = 9600;
export const DEFAULT_BAUD_RATE = 57600;
/** In the order of their codes. */
export const PACKET_SIZES = [32, 64, 128, 256];

export const SETTING_RULES = {
  password: Uint32,
  address: Uint32,
  baudRate: oneOf(Array.from({ length: 12 }, (_, i) => (i + 1) * BAUD_UNIT)),
  packetSize: oneOf(PACKET_SIZES),
  securityLevel: integer(1, 28),
  serialPort: Flag,
  usbPort: Flag,
};

export function factorySettings({ defaultPassword, securityLevels }: SimulatorModel): ModuleSettings {
  return {
    password: defaultPassword,
    address: 0xffffffff,
    baudRate: DEFAULT_BAUD_RATE,
    packetSize: 128,
    securityLevel: securityLevels === 28 ? 18 : 3,
    serialPort: true,
    usbPort: true,
  };
}
