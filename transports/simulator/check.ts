import * as t from 'io-ts';
import { SensorError } from '../../lib/protocol/error.js';

/** A codec whose name finishes the sentence "It must be …". */
export function rule<T>(expected: string, is: (value: unknown) => value is T): t.Type<T> {
  return new t.Type(
    expected,
    is,
    (value, context) => (is(value) ? t.success(value) : t.failure(value, context)),
    t.identity,
  );
}

export function numberFrom(min: number, max: number): t.Type<number> {
  return rule(
    `a number from ${min} to ${max}`,
    (value): value is number => typeof value === 'number' && value >= min && value <= max,
  );
}

export function integerFrom(min: number, max: number): t.Type<number> {
  const { is } = numberFrom(min, max);
  return rule(`a whole number from ${min} to ${max}`, (value): value is number => is(value) && Number.isInteger(value));
}

export function oneOf<const T>(...choices: readonly T[]): t.Type<T> {
  const listed = choices.map((choice) => JSON.stringify(choice)).join(', ');
  return rule(`one of ${listed}`, (value): value is T => choices.some((choice) => choice === value));
}

export function listOf<T>(item: t.Type<T>): t.Type<readonly T[]> {
  return rule(`a list in which each is ${item.name}`, t.readonlyArray(item).is);
}

export const flag = rule('true or false', t.boolean.is);
export const byte = integerFrom(0, 0xff);
export const word32 = integerFrom(0, 0xffffffff);
/** A longer delay would overflow the timers of Node and browsers. */
export const milliseconds = numberFrom(0, 2 ** 31 - 1);
export const anObject = rule('an object', t.UnknownRecord.is);

/** Throws `invalid-argument`, leaving the value out because it may be a password. */
export function check(name: string, value: unknown, codec: t.Mixed): void {
  if (!codec.is(value)) throw new SensorError('invalid-argument', `\`${name}\` must be ${codec.name}.`);
}

/** A rule for each option. */
export type Rules<T> = Readonly<Record<keyof T, t.Mixed>>;

/** Checks the options that are set and returns only those, ready to spread over defaults. A misspelt one is refused. */
export function checked<T extends object>(name: string, options: T, rules: Rules<T>): Partial<T> {
  check(name, options, anObject);
  const isKnown = (key: string): key is keyof T & string => Object.hasOwn(rules, key);
  const given: Partial<T> = {};
  for (const key of Object.keys(options)) {
    if (!isKnown(key)) {
      const hint = `Use one of ${Object.keys(rules).join(', ')}.`;
      throw new SensorError('invalid-argument', `\`${name}\` has no \`${key}\`.`, { hint });
    }
    if (options[key] === undefined) continue;
    check(`${name}.${key}`, options[key], rules[key]);
    given[key] = options[key];
  }
  return given;
}
