import * as E from '#either';
import type { Either } from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import { integer } from '../protocol/check.js';
import { NOTEPAD_BYTES } from '../protocol/notepad.js';
import { MAX_TEMPLATE_BYTES, MIN_TEMPLATE_BYTES } from '../protocol/template.js';

/** Everything that can be read from a module. It never holds the password. */
export interface Backup {
  /** The settings of the module that it was taken from, for the record. */
  readonly parameters: {
    /** How many slots the module has. */
    readonly capacity: number;
    /** How strict a match is, from 1 to 5. */
    readonly securityLevel: number;
    /** The module's 32-bit address. */
    readonly address: number;
    /** The bytes in a data packet. */
    readonly packetSize: number;
    /** The speed of the UART. */
    readonly baudRate: number;
  };
  /** The templates, by ascending slot. */
  readonly templates: readonly {
    /** The slot that held it. */
    readonly slot: number;
    /** The template, as the module sent it. */
    readonly data: Uint8Array;
  }[];
  /** The notepad's 512 bytes. */
  readonly notepad: Uint8Array;
  /** How many templates the module counted but could not read. 0 for a complete backup. */
  readonly unreadable: number;
}

/** How bytes are held: as they are in memory, or as hex in a file. */
export interface ByteForm {
  /** Ends the phrase "must be 512 bytes". */
  readonly name: string;
  /** The bytes that a value holds, if it is of this form. */
  readonly read: (value: unknown) => Uint8Array | undefined;
}

/** A backup with its templates sorted and unknown fields dropped, or a phrase that names its first fault. */
export function readBackup(value: unknown, form: ByteForm): Either<string, Backup> {
  const decoded = backupCodec(form).decode(value);
  if (E.isLeft(decoded)) return E.left(describe(decoded.left));
  const { parameters } = decoded.right;
  const templates = [...decoded.right.templates].sort((a, b) => a.slot - b.slot);
  const repeated = templates.find(({ slot }, i) => slot === templates[i - 1]?.slot);
  if (repeated) return E.left(`slot ${repeated.slot} appears twice`);
  const beyond = templates.find(({ slot }) => slot >= parameters.capacity);
  if (beyond) return E.left(`slot ${beyond.slot} is beyond its own capacity of ${parameters.capacity}`);
  return E.right({ ...decoded.right, templates });
}

/** Each codec's name says what it accepts, so that an error can be put in words. */
function backupCodec(form: ByteForm): t.Decoder<unknown, Backup> {
  const [uint16, uint32] = [integer(0, 0xffff), integer(0, 0xffffffff)];
  const data = bytes(form, MIN_TEMPLATE_BYTES, MAX_TEMPLATE_BYTES);
  // A backup records whatever a module reports, so the parameters are held only to the width of their registers.
  const parameters = { capacity: uint16, securityLevel: uint16, address: uint32, packetSize: uint32, baudRate: uint32 };
  return t.strict(
    {
      parameters: t.strict(parameters, 'an object'),
      templates: list(t.strict({ slot: uint16, data }, 'an object'), 0xffff),
      notepad: bytes(form, NOTEPAD_BYTES, NOTEPAD_BYTES),
      unreadable: uint16,
    },
    'an object',
  );
}

function bytes(form: ByteForm, min: number, max: number): t.Type<Uint8Array> {
  const is = (value: unknown): value is Uint8Array =>
    value instanceof Uint8Array && value.length >= min && value.length <= max;
  const validate: t.Validate<unknown, Uint8Array> = (value, at) => {
    const data = form.read(value);
    return is(data) ? t.success(data) : t.failure(value, at);
  };
  return new t.Type(`${min === max ? min : `${min} to ${max}`} bytes ${form.name}`, is, validate, t.identity);
}

/** The length is checked first because io-ts collects an error for every bad item. */
function list<T>(item: t.Type<T>, max: number): t.Type<T[]> {
  const items = t.array(item);
  const validate: t.Validate<unknown, T[]> = (value, at) =>
    Array.isArray(value) && value.length > max ? t.failure(value, at) : items.validate(value, at);
  return new t.Type(`a list of up to ${max} items`, items.is, validate, t.identity);
}

/** The reporters of io-ts print the value, which may be a template. */
function describe([error]: t.Errors): string {
  const context = error?.context ?? [];
  const path = context.map(({ key }) => (/^\d/.test(key) ? `[${key}]` : key && `.${key}`)).join('');
  const fault = error?.value === undefined ? 'is missing' : `must be ${context.at(-1)?.type.name ?? 'valid'}`;
  return `${path.slice(1) || 'it'} ${fault}`;
}
