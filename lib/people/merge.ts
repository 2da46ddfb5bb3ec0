// The one merge of two versions of a roster. A tombstone beats whatever it names, and a field goes by its stamp.

import { mergePersonRules, mergeSiteRules } from './access/merge.js';
import { digestOf } from './digest.js';
import { DETAIL_NAMES } from './fields.js';
import { keyOf } from './name.js';
import {
  fingersOf,
  MAX_COPIES,
  MAX_DOORS,
  MAX_FINGERS,
  MAX_REMOVED,
  tombstoneOf,
  type Finger,
  type Member,
  type RemovedFinger,
  type Roster,
} from './roster.js';

type ListedFinger = Pick<Finger, 'id' | 'label'> & Partial<Finger>;
export type Listed = Omit<Member, 'fingers'> & { readonly fingers: readonly ListedFinger[] };

/** A roster whose templates may not all be at hand. */
export interface Version extends Pick<Roster, 'removed' | 'removedPeople' | 'doors' | 'accessRules'> {
  readonly people: readonly Listed[];
  /** Set if its writer is known to stamp every change. */
  readonly stamped?: boolean;
}

/**
 * Brings a roster up to date with another version of it. A person or a finger that either has removed is gone, and every
 * other finger of either stays. So a version that is old or incomplete can neither lose anyone nor let anyone back in.
 * Names, labels and rules are those of `update`, unless they were changed later, and the id and the revision stay as they are.
 * So does the object of anyone whom both versions share.
 */
export function mergeRosters(
  roster: Roster,
  update: Pick<Roster, 'people' | 'removed' | 'removedPeople' | 'accessRules'>,
): Roster {
  const merged = join(roster, update, true);
  const fingerless = new Set(roster.people.flatMap(({ id, fingers }) => (fingers.length === 0 ? id : [])));
  return { ...merged, people: merged.people.filter(({ id, fingers }) => fingers.length > 0 || fingerless.has(id)) };
}

/**
 * Adds to a roster all that another version knows, and gives the same object if that is nothing. The version that `leads`
 * decides what no stamp does, such as a label or a name that was edited by hand, and gives the order.
 */
export function merge(own: Roster, other: Version, otherLeads: boolean): Roster {
  const implied = [...removedWithoutTrace(own, other), ...removedWithoutTrace(other, own)];
  return join(own, { ...other, removedPeople: [...(other.removedPeople ?? []), ...implied] }, otherLeads);
}

/** An old release writes no tombstone for a person. It leaves them out, and has one for each finger that it knew. */
function removedWithoutTrace(version: Version, other: Version): string[] {
  if (version.removed.length === 0) return [];
  const [listed, removed] = [idsOf(version.people), idsOf(version.removed)];
  return other.people
    .filter(({ id, fingers }) => !listed.has(id) && fingers.some((finger) => removed.has(finger.id)))
    .map(({ id }) => id);
}

function join(own: Roster, other: Version, otherLeads: boolean): Roster {
  const inOrder = <T>(mine: readonly T[] = [], theirs: readonly T[] = []): readonly T[] =>
    otherLeads ? theirs.concat(mine) : mine.concat(theirs);
  const gone = new Set(inOrder(own.removedPeople, other.removedPeople));
  const dead = idsOf(own.removed.concat(other.removed));
  const [mine, theirs, ownFingers] = [byId(own.people), byId(other.people), byId(fingersOf(own.people))];

  const [seen, killed] = [new Set<string>(), [] as RemovedFinger[]];
  const living = (person: string, listed: ListedFinger): Finger[] => {
    const known = ownFingers.get(listed.id);
    const { id, label } = listed;
    const template = known?.template ?? listed.template;
    if (seen.has(id)) return [];
    if (gone.has(person) || dead.has(id)) killed.push(tombstoneOf(known ?? listed));
    else if (template) {
      seen.add(id);
      return [known?.label === label ? known : { ...listed, copies: [], ...known, label, template }];
    }
    return [];
  };
  const people: Member[] = [];
  for (const { id } of byId(inOrder<Listed>(own.people, other.people)).values()) {
    const [a, b] = [mine.get(id), theirs.get(id)];
    const fingers = inOrder<ListedFinger>(a?.fingers, b?.fingers).flatMap((finger) => living(id, finger));
    const stamped = otherLeads && other.stamped === true;
    const person = a && b ? withNewerRules(withNewerDetails(a, b, otherLeads, stamped), b, otherLeads) : (a ?? b);
    if (person && !gone.has(id)) people.push(withFingers(person, fingers));
  }

  // A full list forgets first what only the version that does not lead still has.
  const oldestFirst = <T>(mine: readonly T[] = [], theirs: readonly T[] = []): readonly T[] =>
    otherLeads ? mine.concat(theirs) : theirs.concat(mine);
  const unique = withUniqueTemplates(people.slice(0, MAX_FINGERS), (id) => killed.push({ id, digests: [] }));
  const doors = [...(other.doors ?? []), ...(own.doors ?? [])].sort((a, b) => (a.stamp ?? 0) - (b.stamp ?? 0));
  const changes = {
    people: sameOr(own.people, withUniqueNames(unique, mine)),
    removed: mergeRemoved(own.removed, [...oldestFirst(own.removed, other.removed), ...killed]),
    removedPeople: sameSetOr(own.removedPeople, lastOf(oldestFirst(own.removedPeople, other.removedPeople))),
    doors: sameSetOr(own.doors, [...byId(doors).values()].slice(-MAX_DOORS)),
    accessRules: mergeSiteRules(own.accessRules, other.accessRules, otherLeads),
  };
  const news = Object.entries(changes).filter(([key, value]) => value !== own[key as keyof typeof changes]);
  return news.length === 0 ? own : { ...own, ...Object.fromEntries(news) };
}

/** An old release stamps nothing, so a leading version's value that has no stamp wins too, unless that version is `stamped`. */
function withNewerDetails(own: Member, other: Listed, otherLeads: boolean, stamped: boolean): Member {
  const [first, second] = otherLeads ? [other, own] : [own, other];
  return DETAIL_NAMES.reduce((merged, field) => {
    const [a, b] = [first.stamps?.[field], second.stamps?.[field]];
    // A release that does not know a field leaves it out, and may still pass on its stamp.
    if (other[field] === undefined) return merged;
    const value = ((a !== undefined || stamped) && (b ?? 0) > (a ?? 0) ? second : first)[field] ?? other[field];
    const stamp = b === undefined ? a : Math.max(a ?? 0, b);
    if (value === own[field] && stamp === own.stamps?.[field]) return merged;
    return { ...merged, [field]: value, ...(stamp !== undefined && { stamps: { ...merged.stamps, [field]: stamp } }) };
  }, own);
}

function withNewerRules(own: Member, other: Listed, otherLeads: boolean): Member {
  const accessRules = mergePersonRules(own.accessRules, other.accessRules, otherLeads);
  return accessRules === own.accessRules ? own : { ...own, accessRules };
}

function mergeRemoved(own: readonly RemovedFinger[], all: readonly RemovedFinger[]): readonly RemovedFinger[] {
  const known = byId(own);
  const merged = new Map<string, RemovedFinger>();
  for (const { id, digests } of all) {
    const before = merged.get(id) ?? known.get(id) ?? { id, digests: [] };
    const more = digests.filter((digest) => !before.digests.includes(digest));
    const isFull = before.digests.length > MAX_COPIES;
    merged.delete(id);
    merged.set(
      id,
      more.length === 0 || isFull ? before : { id, digests: [...before.digests, ...more].slice(0, MAX_COPIES + 1) },
    );
  }
  return sameSetOr(own, [...merged.values()].slice(-MAX_REMOVED));
}

/** One finger has one name. Of two enrolments with one template, every door keeps the same, and `drop` hears of the other. */
function withUniqueTemplates(people: readonly Member[], drop: (id: string) => void): readonly Member[] {
  const fingers = fingersOf(people);
  const kept = new Map<string, Finger>();
  for (const finger of fingers) {
    const rival = kept.get(digestOf(finger.template));
    if (rival) drop(finger.id < rival.id ? rival.id : finger.id);
    if (rival ? finger.id < rival.id : kept.size < MAX_FINGERS) kept.set(digestOf(finger.template), finger);
  }
  if (kept.size === fingers.length) return people;
  const isKept = (finger: Finger): boolean => kept.get(digestOf(finger.template)) === finger;
  return people.map((person) => withFingers(person, person.fingers.filter(isKept)));
}

/**
 * Someone whom one version has forgotten may have the name of someone new. They are not the same person. Two
 * who share a name in the roster itself, as they can in a user's store, keep it.
 */
function withUniqueNames(people: readonly Member[], own: ReadonlyMap<string, Member>): Member[] {
  const holders = new Map<string, Member>();
  const isAsStored = ({ id, name }: Member): boolean => own.get(id)?.name === name;
  return people.map((person) => {
    const holder = holders.get(keyOf(person.name));
    const isFree = !holder || (isAsStored(holder) && isAsStored(person));
    const name = isFree ? person.name : `${Array.from(person.name).slice(0, 30).join('')} (${person.id})`;
    holders.set(keyOf(name), person);
    return isFree ? person : { ...person, name };
  });
}

function withFingers(person: Listed, fingers: readonly Finger[]): Member {
  const isSame = (one: Listed): one is Member => sameOr(one.fingers, fingers) === one.fingers;
  return isSame(person) ? person : { ...person, fingers };
}

function sameOr<T>(before: readonly T[], after: readonly T[]): readonly T[] {
  return before.length === after.length && before.every((one, i) => one === after[i]) ? before : after;
}

/** Where the order does not matter. A list that was missing stays so while it is empty. */
function sameSetOr<T, B extends readonly T[] | undefined>(before: B, after: readonly T[]): B | readonly T[] {
  const known = new Set(before);
  return known.size === after.length && after.every((one) => known.has(one)) ? before : after;
}

/** Each id at its last place. */
function lastOf(ids: readonly string[]): string[] {
  return [...new Set(ids.toReversed())].slice(0, MAX_REMOVED).reverse();
}

export function idsOf(items: readonly { readonly id: string }[]): Set<string> {
  return new Set(items.map(({ id }) => id));
}

export function byId<T extends { readonly id: string }>(items: readonly T[]): Map<string, T> {
  return new Map(items.map((item) => [item.id, item]));
}
