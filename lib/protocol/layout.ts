import * as E from '#either';
import type { Either } from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import { concatBytes } from './bytes.js';
import { byteArray, integer, rule, validate } from './check.js';
import { SensorError } from './error.js';

/** The largest transfer: a 256 × 288 image at one byte a pixel. */
export const MAX_TRANSFER_BYTES = 256 * 288;

/** An io-ts codec that encodes a value as bytes. It decodes those bytes, and checks a value that a caller passed in. */
export interface Field<A> extends t.Type<A, Uint8Array> {
  /** How many bytes it takes in a command or a reply. */
  readonly size: number;
}

/** Fields by name, in their order on the wire. */
export type Fields<A> = { readonly [K in keyof A]: Field<A[K]> };

function fieldOf<A>(
  values: t.Type<A>,
  size: number,
  read: (bytes: Uint8Array) => unknown,
  write: (value: A) => Uint8Array,
): Field<A> {
  const check: t.Validate<unknown, A> = (input, context) =>
    values.validate(input instanceof Uint8Array ? read(input) : input, context);
  return Object.assign(new t.Type(values.name, values.is, check, write), { size });
}

function readUint(bytes: Uint8Array): number {
  return bytes.reduce((value, byte) => value * 256 + byte, 0);
}

function writeUint(size: number, value: number): Uint8Array {
  return new Uint8Array(size).map((_, i) => value >>> (8 * (size - 1 - i)));
}

/** A number on the wire that stands for another value, such as 6 for 57600 baud. */
export function coded<A>(
  values: t.Type<A>,
  size: number,
  from: (code: number) => A,
  to: (value: A) => number,
): Field<A> {
  return fieldOf(
    values,
    size,
    (bytes) => from(readUint(bytes)),
    (value) => writeUint(size, to(value)),
  );
}

/** The fields that commands and replies are made of. */
export const field = {
  /** An unsigned number of `size` bytes, high byte first. */
  uint: (size: 1 | 2 | 4, min = 0, max = 256 ** size - 1): Field<number> =>
    coded(integer(min, max), size, t.identity, t.identity),
  /** Exactly `size` bytes. */
  bytes: (size: number): Field<Uint8Array> => fieldOf(byteArray(size, size), size, t.identity, t.identity),
  /** What the data packets carry. It comes last: in the arguments of a download, or in the reply of an upload. */
  data: (): Field<Uint8Array> => fieldOf(byteArray(1, MAX_TRANSFER_BYTES), 0, t.identity, t.identity),
};

/** Checks a value that a caller passed in. Bytes in the place of a number would decode, but are a mistake. */
export function checkValue<A>(codec: Field<A>, value: unknown): Either<SensorError, A> {
  const valid = validate(codec, value);
  if (E.isLeft(valid) || codec.is(value)) return valid;
  return E.left(new SensorError('invalid-argument', 'The arguments must be an object of values, not their bytes.'));
}

/** Narrows a codec to the values that pass a test. */
export function restrict<A>(codec: Field<A>, passes: (value: A) => boolean, message: string): Field<A> {
  const check: t.Validate<unknown, A> = (input, context) =>
    E.chain((value: A) => (passes(value) ? t.success(value) : t.failure<A>(input, context, message)))(
      codec.validate(input, context),
    );
  const is = (value: unknown): value is A => codec.is(value) && passes(value);
  return Object.assign(new t.Type(codec.name, is, check, codec.encode), { size: codec.size });
}

/** One codec for a run of fields. */
export function layout<A extends object>(fields: Fields<A>): Field<A> {
  const names: (keyof A & string)[] = [];
  for (const name in fields) names.push(name);
  const struct = t.type(Object.fromEntries(names.map((name) => [name, fields[name]])));
  const whole = rule('an object', (value): value is A => struct.is(value));
  const check: t.Validate<unknown, A> = (input, context) =>
    E.chain((value: unknown) => whole.validate(value, context))(struct.validate(input, context));
  const read = (bytes: Uint8Array): unknown => {
    let at = 0;
    const cut = (size: number): Uint8Array => (size === 0 ? bytes.slice(at) : bytes.slice(at, (at += size)));
    return Object.fromEntries(names.map((name) => [name, cut(fields[name].size)]));
  };
  const write = (value: A): Uint8Array => concatBytes(names.map((name) => fields[name].encode(value[name])));
  const size = names.reduce((sum, name) => sum + fields[name].size, 0);
  return fieldOf(new t.Type(whole.name, whole.is, check, t.identity), size, read, write);
}
