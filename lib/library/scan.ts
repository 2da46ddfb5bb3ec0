import { bufferCount, concat, concatMap, EMPTY, from, map, take, takeWhile, toArray, type Observable } from 'rxjs';
import { progress, type Progress } from '../events.js';
import { andThen, type Turn } from '../link/index.js';
import { SensorError } from '../protocol/error.js';
import { libraryOf } from './library.js';
import { loads$ } from './load.js';
import type { Report } from './report.js';
import { firstSlots } from './slots.js';

/** How many slots a scan tries between two reports of its progress. */
export const BLOCK = 32;

/** What a library holds. */
export interface Inventory {
  readonly type: 'inventory';
  /** The slots in use, ascending. */
  readonly slots: readonly number[];
  /** How many templates the module has beyond those. */
  readonly unreadable: number;
  /** Where those are, if the index can tell. */
  readonly damaged: readonly number[];
  /** Slots that may or may not be in use, on a module whose slots cannot be asked. */
  readonly unsure?: readonly number[];
  /** The module's count, if the slots and the index have shown it to be wrong. */
  readonly counted?: number | undefined;
}

/** Tries slots in order, and emits those that hold a template, a few at a time. It need find no more than `wanted()`. */
export type SlotTest = (slots: readonly number[], wanted: () => number) => Observable<readonly number[]>;

/**
 * Tries slot after slot, the indexed ones first, until as many templates are found as the module counts. A count that
 * is missing, 0 or below the index's sets no goal: then the index is checked, or without one the `sample`, and one
 * surprise leads to a pass over every slot. `progress` counts templates.
 */
export function scan$(
  turn: Turn,
  report: Report,
  sample: readonly number[],
  test: SlotTest = byLoading(turn),
): Observable<Progress | Inventory> {
  const { count = 0, indexed, complete, capacity } = report;
  const hasGoal = count > 0 && count >= indexed.length;
  const found = new Set<number>();
  const wanted = (): number => (hasGoal ? count - found.size : Infinity);
  const pass$ = (slots: readonly number[]): Observable<Progress> =>
    test(
      [...new Set([...indexed, ...slots])].filter((slot) => !found.has(slot)),
      wanted,
    ).pipe(
      map((hits) => {
        for (const slot of hits) found.add(slot);
        return progress(found.size, Math.max(count, indexed.length, found.size));
      }),
      takeWhile(() => wanted() > 0, true),
    );
  const settled = (): boolean =>
    hasGoal ? wanted() === 0 : found.size === indexed.length && indexed.every((slot) => found.has(slot));
  const looksDamaged = (): boolean => hasGoal && complete && inventoryOf(found, report).damaged.length > 0;

  const all = firstSlots(capacity);
  return pass$(hasGoal ? all : complete ? [] : sample).pipe(
    // A read may also fail only in passing. Even a shifted index shows where the library ends.
    andThen(() => (settled() ? [] : pass$(looksDamaged() ? firstSlots(indexed.at(-1) ?? 0) : all))),
    andThen(() => (libraryOf(turn).has('starts-at-one') ? refuseExtraSlot$(turn, capacity) : EMPTY)),
    andThen(() => {
      if (looksDamaged()) libraryOf(turn).learn('true-index');
      return [inventoryOf(found, report)];
    }),
  );
}

/** Of the slots, the index and the count, any two that agree outvote the third. */
export function inventoryOf(found: ReadonlySet<number>, report: Report): Inventory {
  const { count, indexed, complete, covered, capacity } = report;
  const unloaded = indexed.filter((slot) => !found.has(slot));
  const indexFits = indexed.length - unloaded.length === found.size;
  const seen = Math.max(indexed.length, found.size);
  // Even an index that is shifted or partial can show that a library is not full.
  const outvoted = count !== found.size && ((complete && indexFits) || (count === capacity && seen < covered));
  const total = outvoted ? seen : Math.max(count ?? 0, found.size);
  return {
    type: 'inventory',
    slots: [...found].sort((a, b) => a - b),
    unreadable: total - found.size,
    damaged: indexFits && indexed.length === total ? unloaded : [],
    counted: count === total ? undefined : count,
  };
}

/** Slots that start at 1 may end one later too. A template there must be neither left out nor taken for a damaged one. */
function refuseExtraSlot$(turn: Turn, slot: number): Observable<never> {
  return loads$(turn, slot).pipe(
    concatMap((used) => {
      if (!used) return EMPTY;
      const message = `The module's slots start at 1, and slot ${slot} holds a template that would be left out.`;
      throw new SensorError('refused', message, { slot, hint: `Give a model with a \`capacity\` of ${slot + 1}.` });
    }),
  );
}

function byLoading(turn: Turn): SlotTest {
  const counts = turn.countFromNow();
  // On a line with strays, an OK may be one, for a LoadChar that was lost. Only asking again shows that.
  const ifUsed$ = (slot: number): Observable<number> =>
    concat(turn.yield$(), loads$(turn, slot)).pipe(
      concatMap((used) => (used && counts().strays > 0 ? loads$(turn, slot) : [used])),
      concatMap((used) => (used ? [slot] : [])),
    );
  return (slots, wanted) =>
    from(slots).pipe(
      bufferCount(BLOCK),
      concatMap((block) => from(block).pipe(concatMap(ifUsed$), take(wanted()), toArray())),
    );
}
