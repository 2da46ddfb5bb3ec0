// Whose template is this?

import { digestOf, unpadded } from './digest.js';
import type { Finger, Member, Roster } from './roster.js';

/** A template that differs from the roster's in more of its bytes than this is not an altered copy. */
const MOST_ALTERED = 1 / 8;

export interface Owner {
  readonly person: Member;
  readonly finger: Finger;
}

const indexes = new WeakMap<Roster, ReadonlyMap<string, Owner | 'removed'>>();

export function ownersIn({ people }: Roster): Owner[] {
  return people.flatMap((person) => person.fingers.map((finger) => ({ person, finger })));
}

export function ownerOf(roster: Roster, template: Uint8Array): Owner | 'removed' | undefined {
  const index = indexes.get(roster) ?? indexOf(roster);
  indexes.set(roster, index);
  return index.get(digestOf(template));
}

/** The living come last and so win, since a module may make the very same template when someone enrolls again. */
function indexOf(roster: Roster): Map<string, Owner | 'removed'> {
  const index = new Map<string, Owner | 'removed'>();
  for (const { digests } of roster.removed) for (const digest of digests) index.set(digest, 'removed');
  for (const owner of ownersIn(roster)) {
    for (const digest of [digestOf(owner.finger.template), ...owner.finger.copies]) index.set(digest, owner);
  }
  return index;
}

/** The finger that a template may be an altered copy of. Only the module can say whether it is. */
export function lookalikeOf(candidates: readonly Owner[], template: Uint8Array): Owner | undefined {
  let best: Owner | undefined;
  let limit = unpadded(template).length * MOST_ALTERED;
  for (const candidate of candidates) {
    const other = candidate.finger.template;
    if (other.length !== template.length) continue;
    let differences = 0;
    for (let i = 0; i < other.length && differences < limit; i++) if (other[i] !== template[i]) differences++;
    if (differences < limit) [best, limit] = [candidate, differences];
  }
  return best;
}
