import * as t from 'io-ts';
import { integer, rule } from '../../lib/protocol/check.js';
import { SensorError } from '../../lib/protocol/error.js';

export function numberFrom(min: number, max: number): t.Type<number> {
  return rule(
    `a number from ${min} to ${max}`,
    (value): value is number => typeof value === 'number' && value >= min && value <= max,
  );
}

export function listOf<T>(item: t.Type<T>): t.Type<readonly T[]> {
  return rule(`a list in which each is ${item.name}`, t.readonlyArray(item).is);
}

export const byte = integer(0, 0xff);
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
