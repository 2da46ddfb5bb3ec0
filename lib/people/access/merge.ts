// The merge of rules, field by field. Each function gives `own` itself if it has nothing to learn.

import { ofRules } from '../fields.js';
import { keyOf } from '../name.js';
import { weekOf } from './hours.js';
import { isSame, MAX_GROUPS, type PersonRules, type SiteRules, type Stamped, type StoredGroup } from './rules.js';

/** For each field, how much a value allows. Of two with one stamp, the lower wins. */
type Latitudes<T> = { readonly [K in keyof T]-?: (value: Required<T>[K]) => number };

const PERSON: Latitudes<PersonRules> = ofRules('latitude');
const GROUP: Latitudes<Omit<StoredGroup, 'name' | 'stamps'>> = {
  doors: (doors) => (doors === 'all' ? Infinity : doors.length),
  hours: (hours) => weekOf(hours).toString(2).replaceAll('0', '').length,
  removed: (removed) => Number(!removed),
};
const SITE: Latitudes<Pick<SiteRules, 'timeZone'>> = { timeZone: () => 0 };

export function mergePersonRules(
  own: Stamped<PersonRules> | undefined,
  other: Stamped<PersonRules> | undefined,
  otherLeads: boolean,
): Stamped<PersonRules> | undefined {
  return own && other ? mergeFields(PERSON, own, other, otherLeads) : (own ?? other);
}

export function mergeSiteRules(
  own: SiteRules | undefined,
  other: SiteRules | undefined,
  otherLeads: boolean,
): SiteRules | undefined {
  if (!own || !other) return own ?? other;
  const byKey = new Map(own.groups?.map((group) => [keyOf(group.name), group]));
  for (const group of other.groups ?? []) {
    const known = byKey.get(keyOf(group.name)) ?? group;
    const { name } = otherLeads ? group : known;
    byKey.set(keyOf(name), { ...mergeFields(GROUP, known, group, otherLeads), name });
  }
  const groups = withinLimit([...byKey.values()]);
  const changedAt = otherLeads ? (other.changedAt ?? own.changedAt) : (own.changedAt ?? other.changedAt);
  const merged = mergeFields(SITE, own, other, otherLeads);
  return isSame(groups, own.groups ?? []) && changedAt === own.changedAt ? merged : { ...merged, groups, changedAt };
}

/** A full list forgets its oldest tombstones first. */
export function withinLimit(groups: readonly StoredGroup[]): readonly StoredGroup[] {
  const forgotten = groups.filter(({ removed }) => removed).slice(0, Math.max(0, groups.length - MAX_GROUPS));
  return groups.filter((group) => !forgotten.includes(group)).slice(0, MAX_GROUPS);
}

/** A leading value with no stamp was typed into the file, or comes from a store that drops stamps. It is the newest. */
function mergeFields<T, S extends Stamped<T>>(latitudes: Latitudes<T>, own: S, other: S, otherLeads: boolean): S {
  let merged = own;
  const [first, second] = otherLeads ? [other, own] : [own, other];
  for (const field of Object.keys(latitudes) as (keyof T & string)[]) {
    const [a, b] = [first[field], second[field]];
    const [stampA, stampB] = [first.stamps?.[field], second.stamps?.[field]];
    const isStricter = (): boolean => {
      const [x = 0, y = 0] = [a, b].map((value) => (latitudes[field] as (value: unknown) => number)(value));
      return x === y ? JSON.stringify(a) < JSON.stringify(b) : x < y;
    };
    const winner = (): readonly [unknown, number | undefined] => {
      if (a === undefined) return [b, stampB];
      if (b === undefined || stampB === undefined) return [a, stampA];
      if (stampA === undefined) return [a, isSame(a, b) ? stampB : stampB + 1];
      return stampA > stampB || (stampA === stampB && (isSame(a, b) || isStricter())) ? [a, stampA] : [b, stampB];
    };
    const [value, stamp] = winner();
    if (!isSame(value, own[field])) merged = { ...merged, [field]: value };
    if (stamp !== undefined && stamp !== own.stamps?.[field])
      merged = { ...merged, stamps: { ...merged.stamps, [field]: stamp } };
  }
  return merged;
}
