// The codecs of which those for a people file and a site's manifest are made.

import * as E from '#either';
import * as t from 'io-ts';
import { integer, rule } from '../protocol/check.js';
import { DOOR_ID } from './roster.js';

/** It stops at the first bad item, where `t.array` would describe every one. */
export function list<A>(item: t.Type<A>, most: number): t.Type<A[]> {
  const Items = rule(
    `a list of up to ${most}`,
    (value): value is unknown[] => Array.isArray(value) && value.length <= most,
  );
  return new t.Type(
    Items.name,
    (value): value is A[] => Items.is(value) && value.every(item.is),
    (value, context) => {
      if (!Items.is(value)) return t.failure(value, context);
      if (value.every(item.is)) return t.success(value);
      const bad = value.findIndex((one) => !item.is(one));
      return E.map(() => [])(item.validate(value[bad], t.appendContext(context, String(bad), item)));
    },
    t.identity,
  );
}

export const parsing = (name: string, parse: (text: string) => unknown): t.Type<string> =>
  rule(
    name,
    (value): value is string => typeof value === 'string' && E.isRight(E.tryCatch(() => parse(value), String)),
  );

export const Revision = integer(0, Number.MAX_SAFE_INTEGER);
export const Stamps = rule('an object of whole numbers', t.record(t.string, Revision).is);
export const DoorId = rule(
  'an id of 1 to 64 letters, digits, _ and -',
  (value): value is string => typeof value === 'string' && DOOR_ID.test(value),
);
