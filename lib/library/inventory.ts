import {
  concat,
  concatMap,
  defer,
  every,
  filter,
  from,
  map,
  of,
  range,
  repeat,
  take,
  takeWhile,
  toArray,
  type Observable,
} from 'rxjs';
import { isResult, progress, type Progress } from '../events.js';
import { module$, readConsistently$, type Turn } from '../link/index.js';
import { SensorError } from '../protocol/error.js';
import { indexedSlots$, PASSES, searchOrder } from './slot-index.js';
import { count$, load$ } from './slots.js';

/** How many slots a scan tries between two checks that it is still in sync. */
const BLOCK = 32;
const REBUILD =
  'Back up, skipping damaged slots, then clear the library and restore it. Or name a slot and allow overwriting.';

/** What a library holds. */
export interface Inventory {
  readonly type: 'inventory';
  /** The slots in use, ascending. */
  readonly slots: readonly number[];
  /** How many templates the module counts beyond those. */
  readonly unreadable: number;
  /** Where those are, if the index can tell. */
  readonly damaged: readonly number[];
}

export function inventoryOf(found: readonly number[], count: number, indexed: readonly number[]): Inventory {
  const unreadable = count - found.length;
  const loaded = new Set(found);
  const unloaded = indexed.filter((slot) => !loaded.has(slot));
  const damaged = unloaded.length === unreadable ? unloaded : [];
  return { type: 'inventory', slots: [...found].sort((a, b) => a - b), unreadable, damaged };
}

export function damagedSlots(
  { unreadable, damaged }: Inventory,
  hint = damaged.length > 0 ? undefined : REBUILD,
): SensorError {
  const where = damaged.length > 0 ? `slot ${damaged.join(', ')}` : 'it does not say where';
  const message = `The module counts ${unreadable} more ${unreadable === 1 ? 'template' : 'templates'} than it can read: ${where}.`;
  return new SensorError('damaged-slot', message, { slot: damaged[0], hint });
}

/** Finds the used slots. The index is believed if its two ends load, or with `thorough` only if all of it does. */
export function inventory$(turn: Turn, thorough = false): Observable<Progress | Inventory> {
  return countAndIndex$(turn).pipe(
    concatMap(({ count, indexed }) => {
      const byIndex$ = of(inventoryOf(indexed, count, indexed));
      const byScan$ = scan$(turn, count, indexed);
      if (count === 0) return byIndex$;
      if (thorough || indexed.length === 0) return byScan$;
      const endsLoad$ = from(new Set([...indexed.slice(0, 1), ...indexed.slice(-1)])).pipe(
        concatMap((slot) => load$(turn, slot)),
        every(Boolean),
      );
      return readConsistently$(turn, endsLoad$).pipe(concatMap((believed) => (believed ? byIndex$ : byScan$)));
    }),
  );
}

/** How many templates the module counts, and where its index says they are. */
export function countAndIndex$(turn: Turn): Observable<{ count: number; indexed: readonly number[] }> {
  return count$(turn).pipe(
    concatMap((count) => indexedSlots$(turn, count).pipe(map((indexed) => ({ count, indexed })))),
  );
}

/** Tries slot after slot until as many have loaded as the module counts. */
function scan$(turn: Turn, count: number, indexed: readonly number[]): Observable<Progress | Inventory> {
  return module$(turn).pipe(
    concatMap(({ parameters: { capacity } }) => {
      const order = searchOrder(indexed, capacity);
      const found = new Set<number>();
      const block$ = (block: number): Observable<number[]> =>
        from(order.slice(block * BLOCK, (block + 1) * BLOCK).filter((slot) => !found.has(slot))).pipe(
          concatMap((slot) =>
            load$(turn, slot).pipe(
              filter(Boolean),
              map(() => slot),
            ),
          ),
          take(count - found.size),
          toArray(),
        );
      return concat(
        range(0, Math.ceil(order.length / BLOCK)).pipe(
          concatMap((block) =>
            concat(
              turn.yield$(),
              readConsistently$(turn, block$(block), (a, b) => a.join() === b.join()),
            ),
          ),
          map((slots) => {
            for (const slot of slots) found.add(slot);
            return progress(found.size, count);
          }),
          repeat(PASSES),
          takeWhile(({ done }) => done < count, true),
        ),
        defer(() => of(inventoryOf([...found], count, indexed))),
      );
    }),
  );
}

/**
 * For a slot that does not load: whether it holds a template all the same. Fails with `damaged-slot` if the module
 * has a damaged one and no index to say where.
 */
export function holdsUnreadable$(turn: Turn, slot: number): Observable<boolean> {
  return countAndIndex$(turn).pipe(
    concatMap(({ count, indexed }) => {
      if (count === 0 || (indexed.length > 0 && !indexed.includes(slot))) return of(false);
      return scan$(turn, count, indexed).pipe(
        filter(isResult),
        map((inventory) => {
          if (inventory.unreadable > inventory.damaged.length) throw damagedSlots(inventory);
          return inventory.slots.includes(slot) || inventory.damaged.includes(slot);
        }),
      );
    }),
  );
}
