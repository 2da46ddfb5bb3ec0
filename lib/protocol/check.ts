import * as E from '#either';
import type { Either } from 'fp-ts/lib/Either.js';
import * as t from 'io-ts';
import { SensorError } from './error.js';

/** A codec for the values that pass a test. Its name completes the sentence "… must be". */
export function rule<A>(name: string, is: (value: unknown) => value is A): t.Type<A> {
  return new t.Type(
    name,
    is,
    (value, context) => (is(value) ? t.success(value) : t.failure(value, context)),
    t.identity,
  );
}

/** For an option beside required ones, where `t.intersection` would cost a browser's bundle more. */
export function optional<A>({ name, is }: t.Type<A>): t.Type<A | undefined> {
  return rule(name, (value): value is A | undefined => value === undefined || is(value));
}

export function integer(min: number, max: number): t.Type<number> {
  return rule(
    `a whole number from ${min} to ${max}`,
    (value): value is number => typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max,
  );
}

export function oneOf<const A extends number | string>(allowed: readonly A[]): t.Type<A> {
  return rule(`one of ${allowed.map((one) => JSON.stringify(one)).join(', ')}`, (value): value is A =>
    allowed.some((one) => one === value),
  );
}

export function byteArray(min: number, max: number): t.Type<Uint8Array> {
  return rule(
    `a Uint8Array of ${min === max ? min : `${min} to ${max}`} bytes`,
    (value): value is Uint8Array => value instanceof Uint8Array && value.length >= min && value.length <= max,
  );
}

/** Timers fire at once when they are set for longer than this. */
const LONGEST_TIMER = 2 ** 31 - 1;

export const Duration = rule(
  `a number of milliseconds from 1 to ${LONGEST_TIMER}`,
  (value): value is number => typeof value === 'number' && value >= 1 && value <= LONGEST_TIMER,
);
export const Patience = rule(
  `${Duration.name}, or Infinity`,
  (value): value is number => value === Infinity || Duration.is(value),
);
export const Flag = rule('true or false', t.boolean.is);
export const Text = /* @__PURE__ */ rule('text', (value): value is string => typeof value === 'string');
export const Method = rule('a function', (value) => typeof value === 'function');
export const Uint32 = integer(0, 0xffffffff);

/** Decodes what a caller passed in. The error names the field and never its value, which may be a password. */
export function validate<A>(codec: t.Decoder<unknown, A>, value: unknown): Either<SensorError, A> {
  return E.mapLeft(([first]: t.Errors) => {
    const context = first?.context ?? [];
    // An intersection adds a numbered step that the caller never wrote.
    const path = context.filter((_, i) => i > 0 && !(context[i - 1]?.type instanceof t.IntersectionType));
    const name = path.map(({ key }) => key).join('.');
    const message =
      name === '' ? 'The options must be an object.' : `\`${name}\` must be ${context.at(-1)?.type.name ?? 'valid'}.`;
    return new SensorError('invalid-argument', first?.message ?? message);
  })(codec.decode(value));
}

/** The value of an `Either` such as `parseBackup` returns, or else its error is thrown. */
export function orThrow<A>(result: Either<SensorError, A>): A {
  if (E.isLeft(result)) throw result.left;
  return result.right;
}

export function checked<A>(codec: t.Decoder<unknown, A>, value: unknown): A {
  return orThrow(validate(codec, value));
}

/**
 * As {@link checked}, and a key that the codec does not know is refused: a misspelt option must not pass unseen.
 */
export function checkedOptions<A>(codec: t.Decoder<unknown, A>, options: unknown): A {
  const valid = checked(codec, options);
  refuseUnknown(codec, options, '');
  return valid;
}

/** One flow's result may serve as the next one's options. These are the fields that it then has to spare. */
const RESULT_FIELDS = ['type', 'count', 'score', 'text'];

function refuseUnknown(codec: unknown, value: unknown, path: string): void {
  const props = propsOf(codec);
  if (!props || !t.UnknownRecord.is(value)) return;
  for (const [key, inner] of Object.entries(value)) {
    if (Object.hasOwn(props, key)) refuseUnknown(props[key], inner, `${path}${key}.`);
    else if (inner !== undefined && !('type' in value && RESULT_FIELDS.includes(key))) {
      const hint = `The options are: ${Object.keys(props).join(', ') || 'none'}.`;
      throw new SensorError('invalid-argument', `There is no option ${JSON.stringify(path + key.slice(0, 40))} here.`, {
        hint,
      });
    }
  }
}

function propsOf(codec: unknown): Record<string, unknown> | undefined {
  if (!t.UnknownRecord.is(codec)) return undefined;
  if (t.UnknownRecord.is(codec.props)) return codec.props;
  if (!(codec instanceof t.IntersectionType) || !t.UnknownArray.is(codec.types)) return undefined;
  return Object.fromEntries(codec.types.flatMap((part) => Object.entries(propsOf(part) ?? {})));
}
