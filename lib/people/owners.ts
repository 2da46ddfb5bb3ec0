// Whose template is this?

import { digestOf, unpadded } from './digest.js';
import type { Finger, Member, Roster } from './roster.js';

/** A template that differs from the roster's in more of its bytes than this is not an altered copy. */
const MOST_ALTERED = 1 / 8;
/** Where all templates are much alike, the nearest need not be the right one. Each costs a download. */
const MAX_LOOKALIKES = 3;

export interface Owner {
  readonly person: Member;
  readonly finger: Finger;
}

interface Index {
  readonly owners: readonly Owner[];
  readonly byDigest: ReadonlyMap<string, Owner | 'removed'>;
}

const indexes = new WeakMap<Roster, Index>();

/** The very objects that {@link ownerOf} gives for this roster. */
export function ownersIn(roster: Roster): readonly Owner[] {
  return indexOf(roster).owners;
}

export function ownerOf(roster: Roster, template: Uint8Array): Owner | 'removed' | undefined {
  return indexOf(roster).byDigest.get(digestOf(template));
}

/** The living come last and so win, since a module may make the very same template when someone enrolls again. */
function indexOf(roster: Roster): Index {
  const known = indexes.get(roster);
  if (known) return known;
  const owners: Owner[] = [];
  for (const person of roster.people) for (const finger of person.fingers) owners.push({ person, finger });
  const byDigest = new Map<string, Owner | 'removed'>();
  for (const { digests } of roster.removed) for (const digest of digests) byDigest.set(digest, 'removed');
  for (const owner of owners) {
    byDigest.set(digestOf(owner.finger.template), owner);
    for (const digest of owner.finger.copies) byDigest.set(digest, owner);
  }
  const index = { owners, byDigest };
  indexes.set(roster, index);
  return index;
}

/**
 * The fingers that a template may be an altered copy of, the nearest first. Only the module can say whether it is.
 * Padding may have made either the longer.
 */
export function lookalikesOf(candidates: readonly Owner[], template: Uint8Array): Finger[] {
  const limit = unpadded(template).length * MOST_ALTERED;
  const near = candidates.flatMap(({ finger }) => {
    const length = Math.min(finger.template.length, template.length);
    let differences = 0;
    for (let i = 0; i < length && differences < limit; i++) if (finger.template[i] !== template[i]) differences++;
    return differences < limit ? { finger, differences } : [];
  });
  return near
    .sort((a, b) => a.differences - b.differences)
    .slice(0, MAX_LOOKALIKES)
    .map(({ finger }) => finger);
}
