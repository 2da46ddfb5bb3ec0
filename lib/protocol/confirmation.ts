import * as E from '#either';
import type { Either } from 'fp-ts/lib/Either.js';
import { hex } from './bytes.js';
import * as CODE from './codes.js';
import type { CommandTraits } from './command.js';
import { SensorError, type SensorErrorCode, type SensorErrorDetails } from './error.js';

/** `22` and `23` mean "empty" to one vendor and "used" to another, so only the command tells which. */
export const SLOT_STATE_CODES: readonly number[] = [0x22, 0x23];

type Row = readonly [meaning: string, error?: SensorErrorCode, onlyFrom?: readonly number[]];

const CAPTURE = [0x01, 0x02];
const COMPARISON = [0x03, 0x04, 0x1b];
const BY_SLOT = [...COMPARISON, 0x06, 0x07, 0x0c];
const WRITING = [0x06, 0x0c, 0x0d, 0x0e, 0x12, 0x15, 0x17, 0x18];

const TABLE: Readonly<Record<number, Row>> = {
  0x00: ['done'],
  0x01: ['the packet was not received properly'],
  0x02: ['no finger on the sensor', 'refused', [0x01]],
  0x03: ['the picture could not be taken', 'bad-scan', [0x01]],
  0x04: ['the finger is too dry', 'bad-scan', CAPTURE],
  0x05: ['the finger is too wet', 'bad-scan', CAPTURE],
  0x06: ['the image is too disorderly', 'bad-scan', CAPTURE],
  0x07: ['the image has too few features', 'bad-scan', CAPTURE],
  0x08: ['the fingers do not match', 'refused', COMPARISON],
  0x09: ['no matching finger was found', 'refused', COMPARISON],
  0x0a: ['the two presses could not be merged', 'bad-scan', [0x05]],
  0x0b: ['the slot is beyond the library', 'invalid-argument'],
  0x0c: ['the slot is empty or unreadable', 'slot-empty', [0x07, 0x0c]],
  0x0d: ['the template could not be uploaded'],
  0x0e: ['the data packets cannot be received'],
  0x0f: ['the image could not be uploaded'],
  0x10: ['the template could not be deleted', 'refused', WRITING],
  0x11: ['the library could not be cleared', 'refused', WRITING],
  0x13: ['wrong password', 'wrong-password'],
  0x15: ['the image buffer is empty', 'buffer-lost'],
  0x17: ['the finger was not lifted since the last capture', 'bad-scan'],
  0x18: ['the flash could not be written', 'refused', WRITING],
  0x19: ['undefined error or unknown command', 'unsupported'],
  0x1a: ['no such register', 'unsupported'],
  0x1b: ['the register cannot hold that value', 'unsupported'],
  0x1c: ['no such notepad page', 'invalid-argument'],
  0x1d: ['the port could not be switched'],
  0x1f: ['the library is full', 'library-full', WRITING],
  0x20: ['wrong address'],
  0x21: ['the password has not been verified', 'password-required'],
  0x22: ['the slot is empty, or on some modules used', 'refused', BY_SLOT],
  0x23: ['the slot is used, or on some modules empty', 'refused', BY_SLOT],
  0x24: ['the library is empty'],
  0x26: ['the module timed out'],
  0x27: ['the finger is already enrolled', 'already-enrolled', [...COMPARISON, 0x05, 0x06]],
  0x29: ['the sensor has a hardware fault'],
  0x31: ['not allowed, as for an upload from a Hi-Link module'],
  0x35: ['too few presses, on an R558S'],
  0xfc: ['unknown command', 'unsupported'],
};

/** What a confirmation code means, in a few words. */
export function describeConfirmation(code: number): string {
  return TABLE[code]?.[0] ?? 'not a documented code';
}

/** The manual's opcodes end here. Nothing is known of what the others may answer. */
const LAST_KNOWN_OPCODE = 0x1f;

/** Whether a code can only be the answer to some other command. */
export function isForeign(code: number, opcode: number): boolean {
  return opcode <= LAST_KNOWN_OPCODE && TABLE[code]?.[2]?.includes(opcode) === false;
}

const HINTS: Readonly<Partial<Record<number, string>>> = {
  [CODE.tooFewPresses]:
    'An R558S needs four presses: give `--model r558s`. For another, give a model with its `presses`.',
  [CODE.beyondLibrary]:
    'Its slots may start at 1, or be fewer. Name another slot, or give a model with its `capacity`.',
};

export function refusal({ name }: CommandTraits, code: number, details: SensorErrorDetails = {}): SensorError {
  const message = `The module refused ${name}: ${describeConfirmation(code)} (code ${hex(code)}).`;
  const hint = HINTS[code];
  return new SensorError(TABLE[code]?.[1] ?? 'refused', message, { confirmation: code, hint, ...details });
}

/** The reply to a command, or else its refusal is thrown. */
export function orRefusal<Reply>(command: CommandTraits, answer: Either<number, Reply>): Reply {
  if (E.isLeft(answer)) throw refusal(command, answer.left);
  return answer.right;
}
