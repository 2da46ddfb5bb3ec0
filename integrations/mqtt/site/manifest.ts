import * as t from 'io-ts';
import type { Roster } from '../../../lib/people/index.js';
import { jsonOf, MANIFEST_TOPIC } from '../topics.js';
import type { Keys } from './keys.js';
import { seal, unseal } from './seal.js';

/** How many removals a roster remembers. */
const MAX_REMOVED = 20_000;

const Manifest = t.type({
  id: t.string,
  revision: t.number,
  people: t.readonlyArray(
    t.type({ id: t.string, name: t.string, fingers: t.readonlyArray(t.type({ id: t.string, label: t.string })) }),
  ),
  removed: t.readonlyArray(t.type({ id: t.string, digests: t.readonlyArray(t.string) })),
});

/** A roster without its templates. Each of those has a topic of its own, so a change moves no other. */
export type Manifest = t.TypeOf<typeof Manifest>;

export function manifestOf({ id, revision, people, removed }: Roster): Manifest {
  return {
    id,
    revision,
    people: people.map(({ id, name, fingers }) => ({
      id,
      name,
      fingers: fingers.map(({ id, label }) => ({ id, label })),
    })),
    removed: removed.map(({ id, digests }) => ({ id, digests })),
  };
}

export function sealManifest(keys: Keys, roster: Roster): Buffer {
  return seal(keys, MANIFEST_TOPIC, Buffer.from(JSON.stringify(manifestOf(roster))));
}

export function unsealManifest(keys: Keys, payload: Buffer): Manifest | undefined {
  const content = unseal(keys, MANIFEST_TOPIC, payload);
  const json = content && jsonOf(content);
  return Manifest.is(json) ? json : undefined;
}

type FingerOf<M extends Manifest> = M['people'][number]['fingers'][number];

const indexes = new WeakMap<Manifest['people'], ReadonlyMap<string, FingerOf<Manifest>>>();

export function fingersById<M extends Manifest>({ people }: M): ReadonlyMap<string, FingerOf<M>> {
  const known = indexes.get(people);
  if (known) return known;
  const index = new Map<string, FingerOf<M>>();
  for (const { fingers } of people) for (const finger of fingers) index.set(finger.id, finger);
  indexes.set(people, index);
  return index;
}

/** The fingers in `other` that `one` neither has nor has removed. */
export function unknownTo(one: Manifest, other: Manifest): string[] {
  const [living, removed] = [fingersById(one), new Set(one.removed.map(({ id }) => id))];
  return [...fingersById(other).keys()].filter((id) => !living.has(id) && !removed.has(id));
}

/** Whether `other` has a removal that `one` lacks, even of a finger that `one` never had. */
export function missesRemoval(one: Manifest, other: Manifest): boolean {
  const known = new Set(one.removed.map(({ id }) => id));
  // A full list has forgotten its oldest removals, and must not give up newer ones to learn those again.
  const living = fingersById(one);
  return other.removed.some(({ id }) => (known.size < MAX_REMOVED ? !known.has(id) : living.has(id)));
}

/** Whether `other` shows changes that `one` has lost or never had. */
export function isBehind(one: Manifest, other: Manifest): boolean {
  return one.revision < other.revision || missesRemoval(one, other) || unknownTo(one, other).length > 0;
}

export const HOW_TO_GO_ON =
  "Stop the leader, put a copy of a follower's people file in place of its own, and start it again. Then repeat any change that is missing.";
