// What a manifest and its templates do to a door's roster. All of it is pure.

import { changesBetween, type Difference } from '../door/changes.js';
import type { Trouble } from '../door/events.js';
import { restamped } from '../people/access/by-hand.js';
import type { Roster } from '../people/index.js';
import { merge } from '../people/merge.js';
import { isNew, MAX_REMOVED } from '../people/roster.js';
import { HOW_TO_GO_ON, lacksChanges, unknownTo, withTemplates, type Manifest, type Templates } from './manifest.js';

const WRONG_KEY =
  "The site's manifest is not signed and encrypted with this door's key. The key is wrong, or the message is forged.";
const OTHER_ROSTER =
  "The leader publishes another roster than this door has. If the leader has lost its people file, start it on a copy of this door's. If this door is to join another site, stop it and give it a new people file, and keep the old one.";

/** A copy keeps to the first roster that has anything in it. */
export function isOtherRoster(copy: Roster, manifest: Manifest): boolean {
  return copy.revision > 0 && copy.id !== manifest.id;
}

/** The templates to fetch. Once a roster has forgotten removals, an older manifest could bring those fingers back. */
export function wanted(roster: Roster, manifest: Manifest): string[] {
  const isRisky = manifest.revision < roster.revision && roster.removed.length >= MAX_REMOVED;
  return isRisky || isOtherRoster(roster, manifest) ? [] : unknownTo(roster, manifest);
}

/** Such a manifest can wait for its first templates, which spares the door one save and one sync. */
export function onlyAdds(copy: Roster, manifest: Manifest): boolean {
  const isQuiet = (): boolean => {
    const next = applied(copy, manifest);
    return next.removed === copy.removed && changesBetween(copy, next).every(({ change }) => change === 'added');
  };
  return wanted(copy, manifest).length > 0 && isQuiet();
}

/** A follower's copy after a manifest. It is the same object if nothing changes. */
export function applied(copy: Roster, manifest: Manifest, templates?: Templates): Roster {
  if (isOtherRoster(copy, manifest)) return copy;
  const merged = merge(copy, withTemplates(manifest, templates), manifest.revision >= copy.revision);
  const revision = Math.max(copy.revision, manifest.revision);
  const before = copy.following?.complete ?? 0;
  const complete = unknownTo(merged, manifest).length === 0 ? Math.max(before, manifest.revision) : before;
  const isSame = merged === copy && copy.id === manifest.id && revision === copy.revision && complete === before;
  return isSame ? copy : { ...merged, id: manifest.id, revision, following: { complete } };
}

/** What a copy says otherwise than the very revision that it has saved. Someone has edited it while its door was stopped. */
export function editsIn(copy: Roster, next: Roster, manifest: Manifest): Difference[] {
  const isSameRevision = copy.id === manifest.id && copy.following?.complete === manifest.revision;
  return isSameRevision && copy.revision === manifest.revision ? changesBetween(copy, next) : [];
}

/** Whether a leader has nothing of its own, and so takes this roster from the broker. */
export function inherits(roster: Roster, manifest: Manifest): boolean {
  return isNew(roster) && !isNew(manifest) && manifest.id !== roster.id;
}

/** A leader's roster after a manifest of its own past, or a second leader's. Its revision rises only if it says something new. */
export function caughtUp(roster: Roster, manifest: Manifest, templates?: Templates): Roster {
  if (manifest.id !== roster.id) return roster;
  const isNewer = manifest.revision > roster.revision;
  const merged = merge(isNewer ? roster : restamped(roster, manifest), withTemplates(manifest, templates), isNewer);
  const hasLearnt = merged.people !== roster.people || merged.accessRules !== roster.accessRules;
  const isNews = manifest.revision < roster.revision ? hasLearnt : lacksChanges(manifest, merged);
  const revision = Math.max(roster.revision, manifest.revision) + Number(isNews);
  return revision === merged.revision ? merged : { ...merged, revision };
}

/** What a leader lacked of a manifest that it has caught up with, counting the fingers that it has yet to fetch. */
export function regained(before: Roster, after: Roster, manifest: Manifest): Difference[] {
  const lacking = new Set(wanted(after, manifest));
  const fingers = manifest.people.flatMap(({ id, name, fingers }) =>
    fingers
      .filter((finger) => lacking.has(finger.id))
      .map(({ label }) => ({ change: 'enrolled' as const, person: { id, name }, label })),
  );
  const named = new Set(fingers.map(({ person }) => person.id));
  const others = changesBetween(before, after).filter(
    ({ change, person }) => change !== 'added' || !named.has(person?.id ?? ''),
  );
  return [...others, ...fingers];
}

/** What is wrong with the last manifest, for a copy that it has been applied to. */
export function troubleWith(copy: Roster, manifest: Manifest | undefined): Trouble | undefined {
  if (!manifest) return { code: 'wrong-key', message: WRONG_KEY };
  if (isOtherRoster(copy, manifest)) return { code: 'other-roster', message: OTHER_ROSTER };
  if (lacksChanges(manifest, copy)) {
    const message = `Revision ${manifest.revision} lacks changes that this door has, and the door keeps them. If that lasts: ${HOW_TO_GO_ON}`;
    return { code: 'leader-behind', message };
  }
  const message = `Revision ${manifest.revision} has templates that have not arrived yet.`;
  return unknownTo(copy, manifest).length > 0 ? { code: 'fetching', message } : undefined;
}
