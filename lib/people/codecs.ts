// The parts of a roster that a people file and a site's manifest have in common.

import * as E from '#either';
import * as t from 'io-ts';
import { Flag, integer, rule } from '../protocol/check.js';
import { Name } from './name.js';
import { DOOR_ID, MAX_DOORS } from './roster.js';
import { parseHours } from './access/hours.js';
import { MAX_GROUPS, MAX_GROUPS_OF_PERSON, type PersonRules, type SiteRules, type Stamped } from './access/rules.js';
import { parseWhen } from './access/time.js';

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

const parsing = (name: string, parse: (text: string) => unknown): t.Type<string> =>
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
const When = rule('a date such as 2027-01-31, or null', t.union([t.null, parsing('a date', parseWhen)]).is);

export const StoredPersonRules = t.partial(
  { groups: list(Name, MAX_GROUPS_OF_PERSON), from: When, until: When, suspended: Flag, stamps: Stamps },
  'an object',
) as unknown as t.Type<Stamped<PersonRules>>;

const StoredGroup = t.intersection(
  [
    t.type({ name: Name }),
    t.partial({
      doors: rule('a list of ids, or "all"', t.union([t.literal('all'), list(DoorId, MAX_DOORS)]).is),
      hours: parsing('hours such as "Mon-Fri 18:00-22:00", or "always"', parseHours),
      removed: Flag,
      stamps: Stamps,
    }),
  ],
  'an object',
);

/** A zone that this host does not know is no damage: it only keeps out those who need a clock. */
export const StoredSiteRules = t.partial(
  { groups: list(StoredGroup, MAX_GROUPS), timeZone: Name, changedAt: Revision, stamps: Stamps },
  'an object',
) as unknown as t.Type<SiteRules>;
