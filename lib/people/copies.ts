// Some modules alter a template as they store it, and some at each match. What a slot then holds is a copy.

import {
  catchError,
  concatMap,
  EMPTY,
  filter,
  from,
  ignoreElements,
  map,
  take,
  throwError,
  type Observable,
} from 'rxjs';
import { checkpointOf, libraryOf, write$, type StoredTemplate } from '../library/index.js';
import { addCleanUp, type Turn } from '../link/index.js';
import { equalBytes } from '../protocol/bytes.js';
import { hasCode } from '../protocol/error.js';
import { ALTERED_ONE_IN, alterations } from '../protocol/template.js';
import { ownerOf, type Owner } from './owners.js';
import type { Finger, Roster } from './roster.js';

/** Where all templates are much alike, the nearest need not be the right one. Each costs a download. */
const MAX_LOOKALIKES = 3;
/** A piece that more templates than this have in common says nothing about any of them. */
const COMMON = 8;

/** Whose template a slot holds, by its digest or by what the sensor has seen it made from. It remembers the answer. */
export function ownerInSlot(turn: Turn, roster: Roster, { slot, data }: StoredTemplate): Owner | 'removed' | undefined {
  const library = libraryOf(turn);
  const owner = ownerOf(roster, data);
  if (owner) library.noteSource(slot, owner === 'removed' ? data : owner.finger.template, data);
  const { template, keptAs } = library.sourceOf(slot) ?? {};
  return owner ?? (template && keptAs && equalBytes(keptAs, data) ? ownerOf(roster, template) : undefined);
}

/** The templates that a slot may hold a copy of: the one that it had before, and those of `owners` with nearly its bytes. */
export function candidatesFor(
  turn: Turn,
  roster: Roster,
  { slot, data }: StoredTemplate,
  owners: readonly Owner[],
): Uint8Array[] {
  const source = libraryOf(turn).sourceOf(slot)?.template;
  const lookalikes = lookalikesOf(owners, data).map(({ template }) => template);
  return [...new Set(source && ownerOf(roster, source) ? [source, ...lookalikes] : lookalikes)];
}

/** Emits the first candidate that the module finds to fit, if any. */
export function originalOf$(
  candidates: readonly Uint8Array[],
  fits$: (template: Uint8Array) => Observable<boolean>,
): Observable<Uint8Array> {
  return from(candidates).pipe(
    concatMap((template) =>
      fits$(template).pipe(
        filter(Boolean),
        map(() => template),
        // The module takes no template of another model's size, or has no way to compare one.
        catchError((error: unknown) =>
          hasCode(error, 'invalid-argument', 'unsupported', 'refused') ? EMPTY : throwError(() => error),
        ),
      ),
    ),
    take(1),
  );
}

/** The fingers that have nearly a template's bytes, the nearest first. */
export function lookalikesOf(owners: readonly Owner[], template: Uint8Array): Finger[] {
  return owners
    .map(({ finger }) => ({ finger, distance: alterations(template, finger.template) }))
    .filter(({ distance }) => distance < Infinity)
    .sort((a, b) => a.distance - b.distance)
    .slice(0, MAX_LOOKALIKES)
    .map(({ finger }) => finger);
}

/**
 * For each template, the owners that are worth comparing with it, in linear time. A lookalike differs in under one byte
 * in eight, so one of its pieces of eight bytes is intact.
 */
export function shortlists(owners: readonly Owner[], templates: readonly Uint8Array[]): Set<Owner>[] {
  const byPiece = new Map<number, Set<Owner>[]>();
  const lists = templates.map((template) => {
    const list = new Set<Owner>();
    forEachPiece(template, (key) => byPiece.get(key)?.push(list) ?? byPiece.set(key, [list]));
    return list;
  });
  for (const owner of templates.length > 0 ? owners : []) {
    forEachPiece(owner.finger.template, (key) => {
      const sharing = byPiece.get(key);
      if (sharing && sharing.length <= COMMON) for (const list of sharing) list.add(owner);
    });
  }
  return lists;
}

/** Each key is a hash of the piece and its place, small enough to be a quick one for a `Map`. */
function forEachPiece(template: Uint8Array, use: (key: number) => unknown): void {
  for (let start = 0; start + ALTERED_ONE_IN <= template.length; start += ALTERED_ONE_IN) {
    let hash = start;
    for (let i = start; i < start + ALTERED_ONE_IN; i++) hash = Math.imul(hash ^ (template[i] ?? 0), 0x01000193);
    use(hash >>> 2);
  }
}

/**
 * Returns a function that has the original put back in a copy's place when the turn is over, if it can be. Otherwise a
 * template that changes at each match would soon be past recognising, and would outlive its owner's removal.
 */
export function renewal(turn: Turn, { slot, data: replaces }: StoredTemplate): (original: Uint8Array) => void {
  const since = checkpointOf(turn);
  return (data) =>
    addCleanUp(turn, (cleanUp) =>
      write$(cleanUp, { items: [{ slot, data, replaces }], since }).pipe(
        ignoreElements(),
        catchError(() => EMPTY),
      ),
    );
}
