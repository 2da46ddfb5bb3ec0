// What a manifest and its templates do to a follower's copy. All of it is pure.

import type { Trouble } from '../../../lib/door/for-adapters.js';
import { mergeRosters, type Member, type Roster } from '../../../lib/people/index.js';
import {
  fingersById,
  HOW_TO_GO_ON,
  isBehind,
  manifestOf,
  missesRemoval,
  unknownTo,
  type Manifest,
} from './manifest.js';

/** A copy keeps to the first roster that has anything in it. */
export function isOtherRoster(copy: Roster, manifest: Manifest): boolean {
  return copy.revision > 0 && copy.id !== manifest.id;
}

export function isAcceptable(copy: Roster, manifest: Manifest): boolean {
  return !isOtherRoster(copy, manifest) && manifest.revision >= copy.revision;
}

/** Such a manifest can wait for its first templates, which spares the door one save and one sync. */
export function onlyAdds(copy: Roster, manifest: Manifest): boolean {
  return isAcceptable(copy, manifest) && !missesRemoval(copy, manifest) && unknownTo(copy, manifest).length > 0;
}

/** Gives the same object if nothing changes. Of an older revision only the removals count, since they can let nobody in. */
export function applied(
  copy: Roster,
  manifest: Manifest,
  fetched: ReadonlyMap<string, Uint8Array> = new Map(),
): Roster {
  if (isOtherRoster(copy, manifest)) return copy;
  const { id, revision, removed } = manifest;
  if (revision < copy.revision)
    return missesRemoval(copy, manifest) ? mergeRosters(copy, { people: [], removed }) : copy;

  const merged = { ...mergeRosters(copy, { people: peopleOf(manifest, copy, fetched), removed }), id, revision };
  const next = unknownTo(merged, manifest).length === 0 ? { ...merged, following: { complete: revision } } : merged;
  const isSame =
    revision === copy.revision &&
    next.following?.complete === copy.following?.complete &&
    JSON.stringify(manifestOf(next)) === JSON.stringify(manifestOf(copy));
  return isSame ? copy : next;
}

/** The manifest's people, with the templates that are at hand. Anyone unchanged stays the same object, which is quick to save. */
function peopleOf(manifest: Manifest, copy: Roster, fetched: ReadonlyMap<string, Uint8Array>): Member[] {
  const members = new Map(copy.people.map((person) => [person.id, person]));
  return manifest.people.map((listed) => {
    const known = members.get(listed.id);
    if (known && isUnchanged(known, listed)) return known;
    const fingers = listed.fingers.flatMap(({ id, label }) => {
      const template = fingersById(copy).get(id)?.template ?? fetched.get(id);
      return template ? { id, label, template, copies: [] } : [];
    });
    return { id: listed.id, name: listed.name, fingers };
  });
}

function isUnchanged(known: Member, { name, fingers }: Manifest['people'][number]): boolean {
  return (
    known.name === name &&
    known.fingers.length === fingers.length &&
    known.fingers.every(({ id, label }, i) => id === fingers[i]?.id && label === fingers[i].label)
  );
}

/** What is wrong with the last manifest, for a copy that it has been applied to. */
export function troubleWith(copy: Roster, manifest: Manifest | undefined): Trouble | undefined {
  if (!manifest) {
    return {
      code: 'wrong-key',
      message:
        "The site's manifest is not signed and encrypted with this door's key. The key is wrong, or the message is forged.",
    };
  }
  if (isOtherRoster(copy, manifest)) {
    return {
      code: 'other-roster',
      message:
        "The leader publishes another roster than this door has. To follow it, stop the door and delete the door's people file.",
    };
  }
  if (isBehind(manifest, copy)) {
    return {
      code: 'leader-behind',
      message: `Revision ${manifest.revision} lacks changes that this door has, and the door keeps them. Unless it is only a replay: ${HOW_TO_GO_ON}`,
    };
  }
  const lacking = unknownTo(copy, manifest).length;
  return lacking > 0
    ? { code: 'fetching', message: `Revision ${manifest.revision} has templates that have not arrived yet.` }
    : undefined;
}
