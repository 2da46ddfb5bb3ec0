// The one description of a person's fields. The people file, the merge, the comparison of two rosters and a site's
// manifest all follow from it, and a field of `Member` or `PersonRules` that is missing here does not compile.

import * as t from 'io-ts';
import { Flag, optional, rule } from '../protocol/check.js';
import type { RuleOptions } from './access/edit.js';
import type { PersonRules, Stamped } from './access/rules.js';
import { parseWhen } from './access/time.js';
import { list, parsing, Stamps } from './codecs.js';
import { Name } from './name.js';
import { numberOf } from './number.js';
import type { Member } from './roster.js';

export const DEFAULT_GROUP = 'default';
export const MAX_GROUPS_OF_PERSON = 50;

/** The fields that say who someone is, and change no access. Each has its stamp in the person's `stamps`. */
export type Details = Omit<Member, 'id' | 'fingers' | 'stamps' | 'accessRules'>;

export const OPTIONAL_DETAILS: { readonly [K in Exclude<keyof Details, 'name'>]: t.Type<Required<Details>[K]> } = {
  // A file's owner may have added a field of this name, with any value. `numberOf` reads it.
  number: t.unknown as t.Type<string>,
};

/** A field that says where and when someone may come in. It is stored, with its stamp, in their `accessRules`. */
interface Rule<T, Given> {
  /** Its value until it is set. */
  readonly initial: T;
  readonly stored: t.Mixed & t.Decoder<unknown, T>;
  /** What a caller may give for it. `null` brings back the initial value. */
  readonly given: t.Type<Given>;
  /** How much a value allows. Of two with one stamp, a merge takes the lower. */
  readonly latitude: (value: T) => number;
}

const orNull = <A>(name: string, codec: t.Type<A>): t.Type<A | null | undefined> =>
  optional(rule(`${name}, or null`, t.union([codec, t.null]).is));
export const Names = orNull('a list of text', t.union([t.string, t.readonlyArray(t.string)]));
export const TextOrNull = orNull('text', t.string);
const When = rule('a date such as 2027-01-31, or null', t.union([t.null, parsing('a date', parseWhen)]).is);

const RULES: { readonly [K in keyof PersonRules]: Rule<PersonRules[K], RuleOptions[K]> } = {
  groups: {
    initial: [DEFAULT_GROUP],
    stored: list(Name, MAX_GROUPS_OF_PERSON),
    given: Names,
    latitude: (groups) => groups.length,
  },
  from: {
    initial: null,
    stored: When,
    given: TextOrNull,
    latitude: (from) => (from === null ? Infinity : -parseWhen(from).start),
  },
  until: {
    initial: null,
    stored: When,
    given: TextOrNull,
    latitude: (until) => (until === null ? Infinity : parseWhen(until).end),
  },
  suspended: {
    initial: false,
    stored: Flag,
    given: orNull('true or false', t.boolean),
    latitude: (suspended) => Number(!suspended),
  },
};

export const DETAIL_NAMES = ['name', ...Object.keys(OPTIONAL_DETAILS)] as (keyof Details)[];
export const RULE_NAMES = Object.keys(RULES) as (keyof PersonRules)[];

/** One part of every rule, by the rule's name. */
export function ofRules<P extends keyof Rule<unknown, unknown>>(
  part: P,
): { [K in keyof PersonRules]: (typeof RULES)[K][P] } {
  return Object.fromEntries(RULE_NAMES.map((name) => [name, RULES[name][part]])) as ReturnType<typeof ofRules<P>>;
}

/** A number that was taken away is empty, and one that was never set is absent. */
export function detailsOf(person: Details): Details {
  const details: Record<string, unknown> = {};
  for (const name of DETAIL_NAMES) if (person[name] !== undefined) details[name] = person[name];
  if ('number' in details) details.number = numberOf(person) ?? '';
  return details as Details;
}

/** What a person has only once something has been set. */
export const HISTORY = {
  stamps: Stamps,
  accessRules: t.partial({ ...ofRules('stored'), stamps: Stamps }, 'an object') as t.Type<Stamped<PersonRules>>,
};
