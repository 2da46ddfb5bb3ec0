import * as t from 'io-ts';
import { createHash } from 'node:crypto';
import { jsonOf } from '../door/json.js';
import { differ, hasRules, haveSameRules, StoredSiteRules } from '../people/access/rules.js';
import { detailsOf, HISTORY, OPTIONAL_DETAILS } from '../people/fields.js';
import type { Roster } from '../people/index.js';
import { byId, idsOf, type Version } from '../people/merge.js';
import { MANIFEST_TOPIC } from './topics.js';
import type { Keys } from './keys.js';
import { unseal } from './seal.js';

const Finger = t.type({ id: t.string, label: t.string });
/** A store of the user's own may hold a name or a stamp that a file would not, and that must not stop a removal. */
const Person = t.intersection([
  t.type({ id: t.string, name: t.string, fingers: t.readonlyArray(Finger) }),
  t.partial({ ...OPTIONAL_DETAILS, ...HISTORY, stamps: t.record(t.string, t.number) }),
]);
const Door = t.intersection([t.type({ id: t.string }), t.partial({ forgotten: t.literal(true), stamp: t.number })]);
/** The first release wrote none of the optional fields, and passes over them. */
const Manifest = t.intersection([
  t.type({
    id: t.string,
    revision: t.number,
    people: t.readonlyArray(Person),
    removed: t.readonlyArray(t.type({ id: t.string, digests: t.readonlyArray(t.string) })),
  }),
  t.partial({
    removedPeople: t.readonlyArray(t.string),
    log: t.string,
    leader: t.string,
    stamped: t.boolean,
    doors: t.readonlyArray(Door),
    accessRules: StoredSiteRules,
  }),
]);

/** A roster without its templates. Each of those has a topic of its own, so a change moves no other. */
export type Manifest = t.TypeOf<typeof Manifest>;

/** A manifest that has come from the broker. Unlike its revision, its `digest` is never that of another. */
export type Received = Manifest & { readonly digest: string };

/** By the finger's id. */
export type Templates = ReadonlyMap<string, Uint8Array>;

/** `log` is the id of the leader's log, if it keeps one, and `leader` that of its door. */
export function manifestOf(roster: Roster, log?: string, leader?: string): Manifest {
  const { id, revision, people, removed, removedPeople, doors, accessRules } = roster;
  return {
    id,
    revision,
    people: people.map((person) => ({
      id: person.id,
      ...detailsOf(person),
      fingers: person.fingers.map(({ id, label }) => ({ id, label })),
      ...(person.stamps && { stamps: person.stamps }),
      ...(person.accessRules && { accessRules: person.accessRules }),
    })),
    removed: removed.map(({ id, digests }) => ({ id, digests })),
    removedPeople,
    log,
    leader,
    stamped: true,
    doors,
    ...(accessRules && { accessRules }),
  };
}

export function digestOf(content: Uint8Array): string {
  return createHash('sha256').update(content).digest('base64url').slice(0, 22);
}

/** Its doors are only for a follower that may one day lead, so a new door is no new version. */
export function versionOf(manifest: Manifest): string {
  return digestOf(Buffer.from(JSON.stringify({ ...manifest, doors: undefined })));
}

export function unsealManifest(keys: Keys, payload: Buffer): Received | undefined {
  const json = jsonOf(unseal(keys, MANIFEST_TOPIC, payload));
  return Manifest.is(json) ? { ...json, digest: versionOf(json) } : undefined;
}

export function withTemplates(manifest: Manifest, templates: Templates | undefined): Version {
  if (!templates?.size) return manifest;
  const people = manifest.people.map((person) => ({
    ...person,
    fingers: person.fingers.map((finger) => ({ ...finger, template: templates.get(finger.id) })),
  }));
  return { ...manifest, people };
}

/** The fingers in `other` that `one` neither has nor has removed. */
export function unknownTo(one: Version, other: Version): string[] {
  const [known, gone] = [idsOf(one.removed), new Set(one.removedPeople)];
  for (const { fingers } of one.people) for (const { id } of fingers) known.add(id);
  return other.people.flatMap(({ id, fingers }) =>
    gone.has(id) ? [] : fingers.filter((finger) => !known.has(finger.id)).map((finger) => finger.id),
  );
}

/** Whether `other` has removed a person or a finger that `one` still lists. */
function missesRemoval(one: Version, other: Version): boolean {
  const [dead, gone] = [idsOf(other.removed), new Set(other.removedPeople)];
  return one.people.some(({ id, fingers }) => gone.has(id) || fingers.some((finger) => dead.has(finger.id)));
}

/** Whether `one` lacks a person, a finger, a removal or a later value that `other` has. */
export function lacksChanges(one: Version, other: Version): boolean {
  const [listed, gone] = [byId(one.people), new Set(one.removedPeople)];
  const isNews = (person: Version['people'][number]): boolean => {
    const known = listed.get(person.id);
    // An old leader leaves out the fields that it does not know. Someone without a finger gets in nowhere, and an old leader leaves no trace of removing them.
    return known
      ? differ<object>({ ...detailsOf(person), ...detailsOf(known) }, detailsOf(person))
      : !gone.has(person.id) && person.fingers.length > 0;
  };
  return (
    missesRemoval(one, other) ||
    other.people.some(isNews) ||
    unknownTo(one, other).length > 0 ||
    !admitAlike(one, other)
  );
}

export function admitAlike(one: Version, other: Version): boolean {
  return !(hasRules(one) || hasRules(other)) || haveSameRules(one, other);
}

export const HOW_TO_GO_ON =
  "Stop the leader, set its people file aside, put a copy of that door's in its place, and start it again. It takes the rest from the broker.";
