import * as E from '#either';
import * as t from 'io-ts';
import { concat, concatMap, EMPTY, from, map, of, type Observable } from 'rxjs';
import { progress, type Progress } from '../events.js';
import { holdsUnreadable$ } from '../library/inventory.js';
import { Slot } from '../library/options.js';
import { checkSlot, count$, isUsed$ } from '../library/slots.js';
import { ask$, module$, type Sensor, type Turn } from '../link/index.js';
import { rule } from '../protocol/check.js';
import { commands } from '../protocol/commands.js';
import { CODE, refusal } from '../protocol/confirmation.js';
import { SensorError } from '../protocol/error.js';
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
const MAX_TRIES = 3;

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
  const plan = (): Plan<Deleted> => ({ guard: () => of(false), work: (turn) => counted$(turn, empty$(turn)) });
  // Whoever passes slots here meant `deleteSlots$`, and must not lose the rest.
  return guardedFlow$(sensor, plan, options, t.partial({}));
}

function deleteAll$(turn: Turn, slots: ReadonlySet<number>): Observable<Progress | Deleted> {
  const each$ = from(slots).pipe(
    concatMap((slot, i) => concat(turn.yield$(), delete$(turn, slot), of(progress(i + 1, slots.size)))),
  );
  return module$(turn).pipe(
    concatMap(({ parameters }) => {
      for (const slot of slots) checkSlot(slot, parameters.capacity);
      return counted$(turn, each$);
    }),
  );
}

function counted$<T>(turn: Turn, deletion$: Observable<T>): Observable<T | Deleted> {
  return count$(turn).pipe(
    concatMap((before) =>
      concat(deletion$, count$(turn).pipe(map((after): Deleted => ({ type: 'deleted', count: before - after })))),
    ),
  );
}

/** A revoked finger must really be gone, so the slot has the last word. Some modules refuse to delete an empty one. */
function delete$(turn: Turn, slot: number, tries = 1): Observable<never> {
  return ask$(turn, commands.deletChar, { slot, count: 1 }).pipe(
    concatMap((answer) =>
      isUsed$(turn, slot).pipe(
        concatMap((used) => (used || E.isRight(answer) ? of(used) : holdsUnreadable$(turn, slot))),
        concatMap((used) => {
          if (!used) return EMPTY;
          if (E.isLeft(answer)) throw refusal(commands.deletChar, answer.left, { slot });
          if (tries < MAX_TRIES) return delete$(turn, slot, tries + 1);
          throw new SensorError('refused', `Slot ${slot} still holds its template.`, { slot, hint: WORN });
        }),
      ),
    ),
  );
}

function empty$(turn: Turn, tries = 1): Observable<never> {
  return ask$(turn, commands.empty, {}).pipe(
    concatMap((answer) => {
      if (E.isLeft(answer) && answer.left !== CODE.libraryEmpty) throw refusal(commands.empty, answer.left);
      return count$(turn);
    }),
    concatMap((left) => {
      if (left === 0) return EMPTY;
      if (tries < MAX_TRIES) return empty$(turn, tries + 1);
      throw new SensorError('refused', `The library still holds ${left} templates.`, { hint: WORN });
    }),
  );
}

const WORN = 'Check the power. The flash may be worn out.';
