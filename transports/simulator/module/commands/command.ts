import type { LogEntry } from '../../log.js';
import type { SimulatorModel } from '../../model.js';
import type { Press } from '../../prints/press.js';
import type { Random } from '../../random.js';
import type { TimedCommand } from '../../timing.js';
import type { Flash } from '../flash.js';
import type { Ram } from '../ram.js';

/** Confirmation codes. */
export const Code = {
  ok: 0x00,
  packetError: 0x01,
  noFinger: 0x02,
  tooFewFeatures: 0x07,
  mismatch: 0x08,
  notFound: 0x09,
  cannotCombine: 0x0a,
  beyondLibrary: 0x0b,
  unreadable: 0x0c,
  cannotReceive: 0x0e,
  cannotDelete: 0x10,
  wrongPassword: 0x13,
  noImage: 0x15,
  notLifted: 0x17,
  wrongRegister: 0x1a,
  wrongValue: 0x1b,
  wrongPage: 0x1c,
  portFailure: 0x1d,
  libraryFull: 0x1f,
  wrongAddress: 0x20,
  locked: 0x21,
  duplicate: 0x27,
  tooFewPresses: 0x35,
} as const;

/** What a command can see and change. */
export interface Context {
  readonly model: SimulatorModel;
  readonly flash: Flash;
  readonly ram: Ram;
  readonly random: Random;
  /** The finger on the glass. */
  readonly press: Press | undefined;
  readonly sunlit: boolean;
  /** 4 if the command came over the serial port, and 8 over USB. */
  readonly imageDepth: 4 | 8;
  readonly at: number;
}

/** Data that follows a reply. It is read a packet at a time, so that drawing an image never holds up the line. */
export interface Upload {
  readonly length: number;
  read(start: number, end: number): Uint8Array;
}

/** How a command ended. */
export interface Outcome {
  readonly code: number;
  /** The reply's bytes after the code. */
  readonly results?: Iterable<number>;
  readonly upload?: Upload;
  /** Who the reply is from, if not the address that the module has by then. */
  readonly address?: number;
  /** Whose time it took, if not the command's own. */
  readonly timedAs?: TimedCommand;
  /** Milliseconds for which the module then ignores commands. */
  readonly deafFor?: number;
  readonly log?: readonly LogEntry[];
}

export interface Command {
  readonly opcode: number;
  readonly name: TimedCommand;
  /** How many bytes follow the opcode. */
  readonly takes: number;
  /** Whether a model has the command. By default all do. */
  readonly isIn?: (model: SimulatorModel) => boolean;
  readonly run: (parameters: DataView, context: Context) => Outcome;
}

export const OK: Outcome = { code: Code.ok };

/** 16-bit numbers, high byte first. */
export function words(...values: readonly number[]): number[] {
  return values.flatMap((value) => [(value >>> 8) & 0xff, value & 0xff]);
}
