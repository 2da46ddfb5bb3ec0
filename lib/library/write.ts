import { catchError, concat, concatMap, defer, EMPTY, ignoreElements, map, of, repeat, type Observable } from 'rxjs';
import { andThen, type Turn } from '../link/index.js';
import { equalBytes } from '../protocol/bytes.js';
import { hasCode, type SensorError } from '../protocol/error.js';
import { lowestFree$ } from './choose-slot.js';
import { checkFree$, confirm$, stillHolds$ } from './identity.js';
import { quickInventory$ } from './inventory.js';
import { libraryOf, type StoredTemplate } from './library.js';
import { count$ } from './report.js';
import type { Inventory } from './scan.js';
import { store$, type Write } from './store.js';

/** A template from the host. With no slot it goes into the lowest that is free. By default it replaces nothing. */
type Item = { readonly data: Uint8Array } & { readonly [K in 'slot' | 'replaces']?: Write[K] | undefined };

/** What became of an item: its slot and what that holds, or why this module cannot take it. */
type Outcome<I> = { readonly item: I } & (StoredTemplate | { readonly refusal: SensorError });

interface Batch<I> extends Pick<Write, 'since' | 'readBack' | 'resumable'> {
  readonly items: readonly I[];
  /** What the library held, some time after `since`. If all slots are named and it is left out, each is read after Store. */
  readonly inventory?: Inventory;
}

/**
 * Writes templates, and emits the outcome of each. One that the module cannot take does not stop the others, and a
 * module that turns out to be another stops them all.
 *
 * Reading each slot again would add a third, so once the module has kept one template to the byte, Store's OK is
 * believed. The count must bear that out at the end, or else every slot is read after all.
 */
export function write$<I extends Item>(turn: Turn, batch: Batch<I>): Observable<Outcome<I>> {
  const { items, inventory, ...options } = batch;
  // The count is check enough of what is known, since each free slot is asked before it is written.
  if (!inventory && items.some(({ slot }) => slot === undefined))
    return quickInventory$(turn, [], true).pipe(concatMap((found) => write$(turn, { ...batch, inventory: found })));
  const library = libraryOf(turn);
  const pending = new Set(items);
  const written: (Write & StoredTemplate)[] = [];
  const free$ = lowestFree$(turn, inventory);

  const one$ = (item: I, slot: number): Observable<Outcome<I>> => {
    const trustOk = options.readBack === false || (inventory && library.has('keeps-bytes'));
    const write = { ...options, slot, data: item.data, replaces: item.replaces ?? false };
    return store$(turn, { ...write, trustOk }).pipe(
      map((kept) => {
        const data = kept === true ? item.data : kept;
        if (!trustOk) library.learn('keeps-bytes', equalBytes(data, item.data));
        written.push({ ...write, data });
        return { item, slot, data };
      }),
    );
  };
  // What stops one template stops all that are like it, at no more cost.
  const refuse = (item: I, refusal: unknown): Outcome<I>[] => {
    if (!hasCode(refusal, 'library-full', 'invalid-argument', 'already-enrolled')) throw refusal;
    const isAlike = ({ data }: I): boolean =>
      refusal.code === 'library-full' || (refusal.code === 'invalid-argument' && data.length === item.data.length);
    const alike = [...pending].filter((other) => isAlike(other) && pending.delete(other));
    return [item, ...alike].map((one) => ({ item: one, refusal }));
  };
  return defer(() => {
    const [item] = pending;
    if (!item || !pending.delete(item)) return EMPTY;
    return (item.slot === undefined ? free$ : concat(turn.yield$(), of(item.slot))).pipe(
      concatMap((slot) => one$(item, slot)),
      catchError((error: unknown) => refuse(item, error)),
    );
  }).pipe(
    repeat({ delay: () => (pending.size > 0 ? of(0) : EMPTY) }),
    andThen(() => (inventory ? concat(confirm$(turn, options.since), review$(turn, inventory, written)) : EMPTY)),
  );
}

/** For a caller that stops at the first refusal. */
export function orStop<I>(outcome: Outcome<I>): StoredTemplate {
  if ('refusal' in outcome) throw outcome.refusal;
  return { slot: outcome.slot, data: outcome.data };
}

/** Checks that each slot has been filled. A stray shows that an OK may have been another command's. */
function review$(turn: Turn, { slots, damaged }: Inventory, written: (Write & StoredTemplate)[]): Observable<never> {
  const total = new Set([...slots, ...damaged, ...written.map(({ slot }) => slot)]).size;
  const recheck$ = (write: Write & StoredTemplate): Observable<unknown> =>
    concat(turn.yield$(), stillHolds$(turn, write)).pipe(
      concatMap((holds) => (holds ? EMPTY : concat(checkFree$(turn, write), store$(turn, write)))),
    );
  return (written.length > 0 ? count$(turn) : EMPTY).pipe(
    concatMap((count = 0) => written.filter(({ since }) => count < total || since.counts().strays > 0)),
    concatMap(recheck$),
    ignoreElements(),
  );
}
