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
  take,
  takeWhile,
  toArray,
  type Observable,
} from 'rxjs';
import { ready$ } from '../../link/ask.js';
import type { Turn } from '../../link/turn.js';
import { SensorError } from '../../protocol/error.js';
import { progress, type Progress } from '../events.js';
import { indexedSlots$, searchOrder } from './slot-index.js';
import { count$, load$, steady$ } from './slots.js';

/** How many slots a scan tries between two checks that it is still in step. */
const BLOCK = 32;

/** What a library holds. */
export interface Survey {
  readonly type: 'survey';
  /** The slots in use, ascending. */
  readonly slots: readonly number[];
  /** How many templates the module counts beyond those. */
  readonly unreadable: number;
  /** Where those are, if the index can tell. */
  readonly damaged: readonly number[];
}

export function surveyOf(found: readonly number[], count: number, indexed: readonly number[]): Survey {
  const unreadable = count - found.length;
  const loaded = new Set(found);
  const unloaded = indexed.filter((slot) => !loaded.has(slot));
  const damaged = unloaded.length === unreadable ? unloaded : [];
  return { type: 'survey', slots: [...found].sort((a, b) => a - b), unreadable, damaged };
}

export function damagedSlots({ unreadable, damaged }: Survey, hint?: string): SensorError {
  const where = damaged.length > 0 ? `slot ${damaged.join(', ')}` : 'it does not say where';
  const message = `The module counts ${unreadable} more ${unreadable === 1 ? 'template' : 'templates'} than it can read: ${where}.`;
  return new SensorError('damaged-slot', message, { slot: damaged[0], hint });
}

/** Finds the used slots. The index is believed if its two ends load, or with `thorough` only if all of it does. */
export function survey$(turn: Turn, thorough = false): Observable<Progress | Survey> {
  return count$(turn).pipe(
    concatMap((count) =>
      indexedSlots$(turn, count).pipe(
        concatMap((indexed) => {
          const ends = new Set([...indexed.slice(0, 1), ...indexed.slice(-1)]);
          const endsLoad$ = from(ends).pipe(
            concatMap((slot) => load$(turn, slot)),
            every(Boolean),
          );
          const believed$ = count === 0 ? of(true) : thorough || ends.size === 0 ? of(false) : steady$(turn, endsLoad$);
          return believed$.pipe(
            concatMap((believed) => (believed ? of(surveyOf(indexed, count, indexed)) : scan$(turn, count, indexed))),
          );
        }),
      ),
    ),
  );
}

/** Tries slot after slot until as many have loaded as the module counts. */
function scan$(turn: Turn, count: number, indexed: readonly number[]): Observable<Progress | Survey> {
  return ready$(turn).pipe(
    concatMap(({ parameters: { capacity } }) => {
      const order = searchOrder(indexed, capacity);
      const found: number[] = [];
      const block$ = (block: number): Observable<number[]> =>
        from(order.slice(block * BLOCK, (block + 1) * BLOCK)).pipe(
          concatMap((slot) =>
            load$(turn, slot).pipe(
              filter(Boolean),
              map(() => slot),
            ),
          ),
          take(count - found.length),
          toArray(),
        );
      return concat(
        range(0, Math.ceil(capacity / BLOCK)).pipe(
          concatMap((block) => steady$(turn, block$(block), (a, b) => a.join() === b.join())),
          map((slots) => progress(found.push(...slots), count)),
          takeWhile(({ done }) => done < count, true),
        ),
        defer(() => of(surveyOf(found, count, indexed))),
      );
    }),
  );
}
