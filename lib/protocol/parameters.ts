import * as t from 'io-ts';
import { coded, field, type Fields } from './layout.js';

const BAUD_STEP = 9600;
/** The speeds that a module can be set to. */
export const BAUD_RATES: readonly number[] = Array.from({ length: 12 }, (_, i) => (i + 1) * BAUD_STEP);
/** The sizes of data packet that a module can be set to. */
export const PACKET_SIZES: readonly number[] = [32, 64, 128, 256];
/** The manual's is `FFFFFFFF`, but most of the family uses 0. */
export const DEFAULT_PASSWORDS = [0x00000000, 0xffffffff];

/** The module's status register. */
export interface Status {
  /** It is running a command. */
  readonly busy: boolean;
  /** The last comparison found a match. */
  readonly matched: boolean;
  /** The password has been verified. */
  readonly passwordVerified: boolean;
  /** The image buffer holds an image. */
  readonly imageReady: boolean;
}

/** What ReadSysPara reports. */
export interface SystemParameters {
  /** The status register. */
  readonly status: Status;
  /** 9 by the manual, but real modules say anything. */
  readonly systemId: number;
  /** The number of slots. They run from 0 to one less than this. */
  readonly capacity: number;
  /** From 1, the most lenient, to 5. */
  readonly securityLevel: number;
  /** The module's 32-bit address. */
  readonly address: number;
  /** The bytes in a data packet: 32, 64, 128 or 256. */
  readonly packetSize: number;
  /** The speed of its UART. */
  readonly baudRate: number;
}

const status = coded<Status>(
  t.type({ busy: t.boolean, matched: t.boolean, passwordVerified: t.boolean, imageReady: t.boolean }),
  2,
  (bits) => ({ busy: !!(bits & 1), matched: !!(bits & 2), passwordVerified: !!(bits & 4), imageReady: !!(bits & 8) }),
  ({ busy, matched, passwordVerified, imageReady }) =>
    +busy | (+matched << 1) | (+passwordVerified << 2) | (+imageReady << 3),
);

export const PARAMETER_FIELDS: Fields<SystemParameters> = {
  status,
  systemId: field.uint(2),
  capacity: field.uint(2),
  securityLevel: field.uint(2),
  address: field.uint(4),
  packetSize: coded(
    t.number,
    2,
    (code) => 32 << Math.min(code, 3),
    (size) => PACKET_SIZES.indexOf(size),
  ),
  baudRate: coded(
    t.number,
    2,
    (steps) => steps * BAUD_STEP,
    (rate) => rate / BAUD_STEP,
  ),
};

/** The SetSysPara register of each setting, and what it holds for a value. */
export const REGISTERS = {
  baudRate: (rate: number) => ({ register: 4, value: rate / BAUD_STEP }),
  securityLevel: (level: number) => ({ register: 5, value: level }),
  packetSize: (size: number) => ({ register: 6, value: PACKET_SIZES.indexOf(size) }),
};

export function fitsRegister({ register, value }: { register: number; value: number }): boolean {
  if (register === 4) return value >= 1 && value <= BAUD_RATES.length;
  return register === 5 ? value >= 1 && value <= 5 : value < PACKET_SIZES.length;
}
