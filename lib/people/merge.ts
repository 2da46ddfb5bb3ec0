import { digestOf } from './digest.js';
import { keyOf } from './name.js';
import {
  fingersOf,
  MAX_COPIES,
  MAX_FINGERS,
  MAX_REMOVED,
  type Finger,
  type Member,
  type RemovedFinger,
  type Roster,
} from './roster.js';

/**
 * Brings a roster up to date with another version of it. A finger that either has removed is gone, and every other
 * finger of either stays. So a version that is old or incomplete can neither lose anyone nor let anyone back in.
 * Names and labels are those of `update`, and the id and the revision stay as they are. So does the object of anyone
 * whom both versions share.
 */
export function mergeRosters(roster: Roster, update: Pick<Roster, 'people' | 'removed'>): Roster {
  const own = new Map(fingersOf(roster.people).map((finger) => [finger.id, finger]));
  const removed = mergeRemoved(roster.removed, update.removed, own);
  const taken = new Set(removed.map(({ id }) => id));
  const templates = new Set<string>();
  const people = new Map<string, Member>();
  const isNew = ({ id, template }: Finger): boolean => {
    if (taken.has(id) || templates.has(digestOf(template)) || templates.size === MAX_FINGERS) return false;
    taken.add(id);
    templates.add(digestOf(template));
    return true;
  };
  const withOwnCopies = (finger: Finger): Finger => {
    const known = own.get(finger.id);
    return known === finger ? finger : { ...finger, copies: known?.copies ?? [] };
  };

  for (const person of update.people.concat(roster.people)) {
    const known = people.get(person.id);
    if (known === person) continue;
    const fingers = person.fingers.filter(isNew).map(withOwnCopies);
    people.set(person.id, known ? withFingers(known, [...known.fingers, ...fingers]) : withFingers(person, fingers));
  }
  const members = [...people.values()].filter(({ fingers }) => fingers.length > 0);
  return { ...roster, people: withUniqueNames(members), removed: removed.slice(-MAX_REMOVED) };
}

function withFingers(person: Member, fingers: readonly Finger[]): Member {
  const same = fingers.length === person.fingers.length && fingers.every((finger, i) => finger === person.fingers[i]);
  return same ? person : { ...person, fingers };
}

function mergeRemoved(
  own: readonly RemovedFinger[],
  others: readonly RemovedFinger[],
  fingers: ReadonlyMap<string, Finger>,
): RemovedFinger[] {
  const all = new Map(own.map((finger) => [finger.id, finger]));
  for (const { id, digests } of others) {
    const known = [...digests.slice(0, 1), ...(all.get(id)?.digests ?? fingers.get(id)?.copies ?? []), ...digests];
    // It moves to the end, so that those which `others` has forgotten are the first to be forgotten here too.
    all.delete(id);
    all.set(id, { id, digests: [...new Set(known)].slice(0, MAX_COPIES + 1) });
  }
  return [...all.values()];
}

/** Someone whom the update has forgotten may have the name of someone new. They are not the same person. */
function withUniqueNames(people: readonly Member[]): Member[] {
  const names = new Set<string>();
  return people.map((person) => {
    const key = keyOf(person.name);
    if (!names.has(key)) {
      names.add(key);
      return person;
    }
    const name = `${Array.from(person.name).slice(0, 30).join('')} (${person.id})`;
    names.add(keyOf(name));
    return { ...person, name };
  });
}
