import * as t from 'io-ts';
import { concat, concatMap, from, map, of, reduce, tap, type Observable } from 'rxjs';
import { progress, type Progress } from '../events.js';
import {
  checkpoint$,
  checkSlot,
  count$,
  deleteLibrary$,
  deleteSlot$,
  isPlausible,
  seemsUsed$,
  Slot,
  templateCount$,
} from '../library/index.js';
import { module$, orElse, type Sensor, type Turn } from '../link/index.js';
import { rule } from '../protocol/check.js';
import { guardedFlow$, type Plan } from './flow.js';

/** What {@link deleteSlots$} takes. */
export interface DeleteOptions {
  /** The slots to empty. */
  readonly slots: readonly number[];
}

/** The templates are gone. */
export interface Deleted {
  /** Tells this event from the others. */
  readonly type: 'deleted';
  /** How many there were. A slot that was empty already does not count. */
  readonly count: number;
}

const MAX_SLOTS = 0x10000;

const SlotList = rule(
  `an array of up to ${MAX_SLOTS} slots, each ${Slot.name}`,
  (value): value is number[] => Array.isArray(value) && value.length <= MAX_SLOTS && Array.from(value).every(Slot.is),
);

/**
 * Empties the given slots and checks each. Ends with `deleted`. If one is beyond the library, none is touched.
 * Watchers go on meanwhile, but from subscription they match none of these slots.
 */
export function deleteSlots$(sensor: Sensor, options: DeleteOptions): Observable<Progress | Deleted> {
  const plan = (): Plan<Progress | Deleted> => {
    const slots = new Set(options.slots);
    return { guard: (slot) => of(!slots.has(slot)), work: (turn) => deleteAll$(turn, slots) };
  };
  return guardedFlow$(sensor, plan, options, t.type({ slots: SlotList }));
}

/** Empties every slot, and checks that none is left. Ends with `deleted`. */
export function clearLibrary$(sensor: Sensor): Observable<Deleted>;
export function clearLibrary$(sensor: Sensor, options: unknown = {}): Observable<Deleted> {
  const plan = (): Plan<Deleted> => ({ guard: () => of(false), work: (turn) => clear$(turn) });
  // Whoever passes slots here meant `deleteSlots$`, and must not lose the rest.
  return guardedFlow$(sensor, plan, options, t.partial({}));
}

function deleteAll$(turn: Turn, slots: ReadonlySet<number>): Observable<Progress | Deleted> {
  const each$ = checkpoint$(turn).pipe(
    concatMap((since) =>
      from(slots).pipe(
        concatMap((slot, i) =>
          concat(turn.yield$(), deleteSlot$(turn, { slot, replaces: true, since }), of(progress(i + 1, slots.size))),
        ),
      ),
    ),
  );
  return module$(turn).pipe(
    tap(({ parameters }) => slots.forEach((slot) => checkSlot(slot, parameters.capacity))),
    concatMap(({ parameters }) =>
      count$(turn).pipe(
        concatMap((count) => {
          const plausible = isPlausible(count, parameters.capacity);
          const measure$ = plausible ? count$(turn) : usedAmong$(turn, slots);
          return (plausible ? of(count) : measure$).pipe(
            concatMap((before = 0) =>
              concat(each$, measure$.pipe(map((after = 0) => deleted(Math.max(0, before - after))))),
            ),
          );
        }),
      ),
    ),
  );
}

/** Stands in for a count that says nothing. Where slots cannot be asked, the whole index does. */
function usedAmong$(turn: Turn, slots: ReadonlySet<number>): Observable<number> {
  return from(slots).pipe(
    concatMap((slot) => concat(turn.yield$(), seemsUsed$(turn, slot))),
    reduce((sum, used) => sum + Number(used), 0),
    orElse(templateCount$(turn)),
    orElse(of(0)),
  );
}

function clear$(turn: Turn): Observable<Deleted> {
  const erase$ = checkpoint$(turn).pipe(
    concatMap((since) => count$(turn).pipe(concatMap((before) => deleteLibrary$(turn, since, before)))),
  );
  return templateCount$(turn).pipe(
    orElse(of(0)),
    concatMap((count) => concat(erase$, of(deleted(count)))),
  );
}

function deleted(count: number): Deleted {
  return { type: 'deleted', count };
}
