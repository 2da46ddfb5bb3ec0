// Every change to the rules, as a pure function.

import * as t from 'io-ts';
import { optional, rule, Text } from '../../protocol/check.js';
import { quote, SensorError } from '../../protocol/error.js';
import { DEFAULT_GROUP, MAX_GROUPS_OF_PERSON, Names, ofRules, RULE_NAMES, TextOrNull } from '../fields.js';
import { keyOf } from '../name.js';
import { PersonNumber } from '../number.js';
import { DOOR_ID, MAX_DOORS, renumbered, replaced, revised, stamped, type Member, type Roster } from '../roster.js';
import { ALWAYS, parseHours } from './hours.js';
import { withinLimit } from './merge.js';
import {
  GROUP_DEFAULTS,
  groupsOf,
  hasTimedRules,
  MAX_GROUPS,
  PERSON_DEFAULTS,
  rulesOf,
  type Group,
  type PersonRules,
  type StoredGroup,
} from './rules.js';
import { hostZone, instantOf, instantsOf, parseWhen, zoneNamed } from './time.js';

/** For a change that may set the first timed rule. */
export interface ZoneOption {
  /** The time zone that the roster takes if it has none yet. The default is this host's. */
  readonly localZone?: string | undefined;
}

/** Changes to a person's rules. What is left out stays as it is, and `null` brings back the default. */
export interface RuleOptions extends ZoneOption {
  /** Their names, as a list or separated by commas. An empty list, or `none`, admits nowhere. */
  readonly groups?: readonly string[] | string | null | undefined;
  /** `2027-01-31` or `2027-01-31 18:00` on the site's wall clock, an ISO time with its offset, or `none`. */
  readonly from?: string | null | undefined;
  /** As `from`. A date includes its whole day. */
  readonly until?: string | null | undefined;
  /** Whether they are kept out. They keep their fingers. */
  readonly suspended?: boolean | null | undefined;
}

/** For a change that may set someone's number. */
export interface NumberOption {
  /** The owner's own key for them: up to 64 characters, and unique. `null` takes it away. */
  readonly number?: string | null | undefined;
}

/** Changes to a group. What is left out stays as it is, and `null` brings back the default. */
export interface GroupOptions extends ZoneOption {
  /** A new name makes a group that covers all doors at all hours. */
  readonly name: string;
  /** Their ids, as a list or separated by commas, or `all`. */
  readonly doors?: readonly string[] | string | null | undefined;
  /** Such as `Mon-Fri 18:00-22:00; Sat,Sun 10:00-14:00`, or `always`. */
  readonly hours?: string | null | undefined;
}

export const ZONE_OPTION = { localZone: optional(Text) };
export const NUMBER_OPTION = {
  number: optional(rule(`${PersonNumber.name}, or null`, t.union([PersonNumber, t.null]).is)),
};
export const RULE_OPTIONS = { ...ofRules('given'), ...ZONE_OPTION };
export const GROUP_OPTIONS = { doors: Names, hours: TextOrNull, ...ZONE_OPTION };

export function setsRules(options: RuleOptions): boolean {
  return RULE_NAMES.some((name) => options[name] !== undefined);
}

/** Whether a change needs a clock to hold: it sets dates or hours, or groups where some group has hours. */
export function setsTimes(
  { from, until, hours, groups }: { readonly [K in 'from' | 'until' | 'hours' | 'groups']?: unknown },
  roster: Roster,
): boolean {
  const hasHours = (): boolean => [...groupsOf(roster).values()].some((group) => group.hours !== ALWAYS);
  return [from, until, hours].some((value) => value !== undefined) || (groups !== undefined && hasHours());
}

/** Returns a function that checks changes to someone's rules, and gives them as they are stored. */
export function ruleReader(
  roster: Roster,
  { localZone }: ZoneOption,
): (options: RuleOptions, present?: PersonRules) => Partial<PersonRules> {
  const known = groupsOf(roster);
  let zone: string | undefined;
  const siteZone = (): string => (zone ??= zoneNamed(zoneOf(roster, { localZone })));
  const groupsIn = (given: readonly string[] | string): string[] => [
    ...new Set(listIn(given, MAX_GROUPS_OF_PERSON, 'groups').map((name) => getGroup(known, name).name)),
  ];
  return (options, present = PERSON_DEFAULTS) => {
    const { groups, from, until } = options;
    const given = RULE_NAMES.filter((name) => options[name] !== undefined);
    const changes = {
      ...Object.fromEntries(given.map((name) => [name, options[name] ?? PERSON_DEFAULTS[name]])),
      // These are stored in another form than they are given.
      ...(groups !== undefined && groups !== null && { groups: groupsIn(groups) }),
      ...(from !== undefined && { from: dateIn(from, siteZone) }),
      ...(until !== undefined && { until: dateIn(until, siteZone) }),
    };
    const after = { ...present, ...changes };
    if ((from ?? until) && after.from !== null && after.until !== null)
      refuseEmpty(after.from, after.until, siteZone());
    return changes;
  };
}

function refuseEmpty(from: string, until: string, zone: string): void {
  if (instantOf(from, 'start', zone) >= instantOf(until, 'end', zone))
    throw invalid(`There is no time from ${from} until ${until}.`, 'Change one of the two dates, or clear it.');
}

/** Rules go by the wall clock, so a time that it shows twice would end them and begin them again. */
function dateIn(given: string | null, zone: () => string): string | null {
  if (given === null || isWord(given, 'none')) return null;
  const { text, kind, start } = parseWhen(given);
  const count = kind === 'wall-clock' ? instantsOf(start, zone()).length : 1;
  if (count === 1) return text;
  throw invalid(
    `The clocks of ${zone()} ${count === 0 ? 'skip' : 'repeat'} ${text}.`,
    'Choose another time, or give a full ISO time with its offset.',
  );
}

function listIn(given: readonly string[] | string, most: number, what: string): string[] {
  if (isWord(given, 'none')) return [];
  const items = typeof given === 'string' ? given.split(/[,;]/, most + 2).filter((item) => item.trim()) : given;
  if (items.length > most) throw invalid(`The limit is ${most} ${what}.`);
  if (items.length === 0 && typeof given === 'string') throw invalid(`No ${what} were named.`, 'For none, say "none".');
  return items.map((item) => item.trim());
}

function isWord(given: unknown, word: string): boolean {
  return typeof given === 'string' && given.trim().toLowerCase() === word;
}

export function withRules(person: Member, changes: Partial<PersonRules>, now = Date.now()): Member {
  if (Object.keys(changes).length === 0) return person;
  return { ...person, accessRules: stamped(person.accessRules ?? {}, changes, now) };
}

export function zoneOf({ accessRules }: Roster, { localZone }: ZoneOption): string {
  return accessRules?.timeZone ?? localZone ?? hostZone();
}

/** The first timed rule fixes the time zone. */
export function zoned(roster: Roster, option: ZoneOption, now = Date.now()): Roster {
  if (roster.accessRules?.timeZone !== undefined || !hasTimedRules(roster)) return roster;
  return { ...setTimeZone(roster, zoneOf(roster, option), now), revision: roster.revision };
}

export function setTimeZone(roster: Roster, zone: string, now = Date.now()): Roster {
  return revised(roster, { accessRules: stamped(roster.accessRules ?? {}, { timeZone: zoneNamed(zone) }, now) }, now);
}

export function setRules(
  roster: Roster,
  person: Member,
  options: RuleOptions & NumberOption,
  now = Date.now(),
): Roster {
  const changed = withRules(
    renumbered(roster, person, options.number, now),
    ruleReader(roster, options)(options, rulesOf(person)),
    now,
  );
  return zoned(revised(roster, { people: replaced(roster, changed) }, now), options, now);
}

export function getGroup(groups: ReadonlyMap<string, Group>, name: string): Group {
  const group = groups.get(keyOf(name));
  if (group) return group;
  throw invalid(`There is no group ${quote(name, 100)}.`, 'List the groups, or set this one first.');
}

export function setGroup(roster: Roster, options: GroupOptions, now = Date.now()): Roster {
  const { name, doors, hours } = options;
  const groups = groupsOf(roster);
  const known = groups.get(keyOf(name));
  if (!known && (isWord(name, 'none') || /[,;\r\n]/.test(name.trim())))
    throw invalid('A group cannot be called "none", nor have a comma, a semicolon or a line break in its name.');
  if (!known && groups.size >= MAX_GROUPS) throw invalid(`The limit is ${MAX_GROUPS} groups.`);
  const changes = {
    ...(!known && { ...GROUP_DEFAULTS, removed: false }),
    ...(doors !== undefined && { doors: doorsIn(doors ?? 'all') }),
    ...(hours !== undefined && { hours: hoursIn(hours ?? ALWAYS) }),
  };
  return zoned(withGroup(roster, known?.name ?? name.trim(), changes, now), options, now);
}

function doorsIn(given: readonly string[] | string): Group['doors'] {
  if (isWord(given, 'all')) return 'all';
  const ids = listIn(given, MAX_DOORS, 'doors');
  const bad = ids.find((id) => !DOOR_ID.test(id));
  if (bad === undefined) return [...new Set(ids)];
  throw invalid(`${quote(bad)} is no door's id.`, 'An id has 1 to 64 letters, digits, _ and -.');
}

function hoursIn(given: string): string {
  parseHours(given);
  return isWord(given, ALWAYS) ? ALWAYS : given.trim();
}

export function removeGroup(roster: Roster, name: string, now = Date.now()): Roster {
  const group = getGroup(groupsOf(roster), name);
  const key = keyOf(group.name);
  if (key === keyOf(DEFAULT_GROUP)) throw invalid('The group "default" always exists.', 'Set its doors to none.');
  const members = roster.people.filter((person) => rulesOf(person).groups.some((one) => keyOf(one) === key));
  if (members[0]) {
    const others = members.length > 1 ? ` and ${members.length - 1} more` : '';
    throw invalid(
      `The group ${JSON.stringify(group.name)} still has ${members[0].name}${others} in it.`,
      'Give its members other groups first.',
    );
  }
  return withGroup(roster, group.name, { removed: true }, now);
}

function withGroup(roster: Roster, name: string, changes: Partial<StoredGroup>, now: number): Roster {
  const stored = roster.accessRules?.groups ?? [];
  const before = stored.find((group) => keyOf(group.name) === keyOf(name));
  const after = stamped<StoredGroup>({ ...before, name }, changes, now);
  const groups = before ? stored.map((group) => (group === before ? after : group)) : withinLimit([...stored, after]);
  return revised(roster, { accessRules: { ...roster.accessRules, groups } }, now);
}

function invalid(message: string, hint?: string): SensorError {
  return new SensorError('invalid-argument', message, { hint });
}
