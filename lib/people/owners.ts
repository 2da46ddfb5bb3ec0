// Whose template is this?

import { digestOf } from './digest.js';
import type { Finger, Member, Roster } from './roster.js';

export interface Owner {
  readonly person: Member;
  readonly finger: Finger;
  /** The version that says so. */
  readonly roster: Roster;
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
  for (const person of roster.people) for (const finger of person.fingers) owners.push({ person, finger, roster });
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
