import type * as t from 'io-ts';
import { integer, rule } from '../../lib/protocol/check.js';

export const DEFAULT_BAUD_RATE = 57600;
/** The R301T goes up to 12 × 9600. Siblings go further. */
export const BaudRate = integer(9600, 921_600);

export const Name = rule(
  'a string of 1 to 1024 characters',
  (value): value is string => typeof value === 'string' && /^[^\0]{1,1024}$/.test(value),
);

/** An object with the given method, or a function that finds one. */
export function objectOrFinder(name: string, method: string): t.Type<object> {
  return rule(
    `${name}, or a function that finds one`,
    (value): value is object =>
      typeof value === 'function' ||
      (typeof value === 'object' && value !== null && typeof Reflect.get(value, method) === 'function'),
  );
}
