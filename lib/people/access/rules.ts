// What the rules are, and what they are where none has been set.

import * as t from 'io-ts';
import { Flag, rule } from '../../protocol/check.js';
import { DoorId, list, parsing, Revision, Stamps } from '../codecs.js';
import { DEFAULT_GROUP, ofRules, RULE_NAMES } from '../fields.js';
import { keyOf, Name } from '../name.js';
import { MAX_DOORS, personOf, type Member, type Person, type Roster } from '../roster.js';
import { ALWAYS, parseHours } from './hours.js';

export const MAX_GROUPS = 1000;

/** Where and when one person may come in. */
export interface PersonRules {
  /** Their names. One of them must cover the door at that hour. */
  readonly groups: readonly string[];
  /** `2027-01-31` or `2027-01-31 18:00` on the site's wall clock, or an ISO time with its offset. */
  readonly from: string | null;
  /** As `from`. A date includes its whole day. */
  readonly until: string | null;
  /** Whether they are kept out, whatever else holds. */
  readonly suspended: boolean;
}

/** Doors, and the hours at which its members may use them. */
export interface Group {
  /** Its case is ignored. */
  readonly name: string;
  /** Their ids. */
  readonly doors: readonly string[] | 'all';
  /** Such as `Mon-Fri 18:00-22:00; Sat,Sun 10:00-14:00`, or `always`. */
  readonly hours: string;
}

/** The fields that have ever been set. One that was cleared has its default, so that no older value comes back. */
export type Stamped<T> = Partial<T> & {
  /** By field, when it was last set. */
  readonly stamps?: Readonly<Record<string, number>>;
};

/** A group in a roster. One that was removed stays, as its own tombstone. */
export type StoredGroup = Pick<Group, 'name'> & Stamped<Omit<Group, 'name'> & { readonly removed: boolean }>;

/** The rules that are no one person's. */
export interface SiteRules extends Stamped<{ readonly timeZone: string }> {
  /** `default` is among them only once it has been changed. */
  readonly groups?: readonly StoredGroup[];
  /** When the roster was last changed, by the clock of whoever did it, in milliseconds since 1970. */
  readonly changedAt?: number;
}

const GroupCodec = t.intersection(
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
  { groups: list(GroupCodec, MAX_GROUPS), timeZone: Name, changedAt: Revision, stamps: Stamps },
  'an object',
) as unknown as t.Type<SiteRules>;

export const PERSON_DEFAULTS: PersonRules = ofRules('initial');
export const GROUP_DEFAULTS = { doors: 'all', hours: ALWAYS } as const;

export function rulesOf({ accessRules }: Pick<Member, 'accessRules'>): PersonRules {
  if (!accessRules) return PERSON_DEFAULTS;
  const rules: Record<keyof PersonRules, unknown> = { ...PERSON_DEFAULTS };
  for (const name of RULE_NAMES) rules[name] = accessRules[name] ?? rules[name];
  return rules as PersonRules;
}

/** Without the fingers, for results. */
export function personWithRules(person: Member): Person & PersonRules {
  return { ...personOf(person), ...rulesOf(person) };
}

/** By the key of its name, with `default` first. */
export function groupsOf({ accessRules }: Pick<Roster, 'accessRules'>): Map<string, Group> {
  const groups = new Map<string, Group>([[keyOf(DEFAULT_GROUP), { name: DEFAULT_GROUP, ...GROUP_DEFAULTS }]]);
  for (const { name, doors = 'all', hours = ALWAYS, removed } of accessRules?.groups ?? [])
    if (!removed) groups.set(keyOf(name), { name, doors, hours });
  return groups;
}

export function isSame(a: unknown, b: unknown): boolean {
  return a === b || (typeof a === 'object' && JSON.stringify(a) === JSON.stringify(b));
}

/** The fields of `after` that have another value in `before`. */
export function differences<T extends object>(before: T, after: T): Partial<T> {
  if (before === after) return {};
  const fields = Object.entries(after).filter(([field, value]) => !isSame(value, before[field as keyof T]));
  return Object.fromEntries(fields) as Partial<T>;
}

export function differ<T extends object>(before: T, after: T): boolean {
  return Object.keys(differences(before, after)).length > 0;
}

/** @inline */
export type Ruled = Pick<Roster, 'accessRules'> & { readonly people: readonly Pick<Member, 'id' | 'accessRules'>[] };

/** Whether a roster has a group or a rule. Its file then has version 2, which a release that knows no rules refuses. */
export function hasRules(roster: Ruled): boolean {
  const groups = [...groupsOf(roster).values()];
  return (
    groups.some((group) => differ<object>(group, { name: DEFAULT_GROUP, ...GROUP_DEFAULTS })) ||
    roster.people.some((person) => differ(PERSON_DEFAULTS, rulesOf(person)))
  );
}

export function hasTimedRules(roster: Ruled): boolean {
  return (
    [...groupsOf(roster).values()].some(({ hours }) => hours !== ALWAYS) ||
    roster.people.some(({ accessRules }) => (accessRules?.from ?? accessRules?.until ?? null) !== null)
  );
}

/** Whether two versions of a roster agree on the groups, the time zone, and the rules of everyone whom both list. */
export function haveSameRules(one: Ruled, other: Ruled): boolean {
  const [groups, otherGroups] = [groupsOf(one), groupsOf(other)];
  const others = new Map(other.people.map((person) => [person.id, person]));
  return (
    one.accessRules?.timeZone === other.accessRules?.timeZone &&
    groups.size === otherGroups.size &&
    [...groups].every(([key, group]) => isSame(group, otherGroups.get(key))) &&
    one.people.every((person) => !differ(rulesOf(person), rulesOf(others.get(person.id) ?? person)))
  );
}

/** Whether what a store gives back has no place for a rule that it was given. Another writer may change one, but never takes it out. */
export function dropsRule(given: Ruled, kept: Ruled): boolean {
  const lacks = (fields: object, stored: object = {}): boolean =>
    Object.keys(fields).some((field) => (stored as Record<string, unknown>)[field] === undefined);
  const people = new Map(kept.people.map((person) => [person.id, person]));
  const groups = new Map(kept.accessRules?.groups?.map((group) => [keyOf(group.name), group]));
  const plain = { name: DEFAULT_GROUP, ...GROUP_DEFAULTS };
  return (
    (given.accessRules?.timeZone !== undefined && kept.accessRules?.timeZone === undefined) ||
    [...groupsOf(given)].some(([key, group]) => lacks(differences<Group>(plain, group), groups.get(key))) ||
    given.people.some((person) =>
      lacks(differences(PERSON_DEFAULTS, rulesOf(person)), (people.get(person.id) ?? person).accessRules),
    )
  );
}
