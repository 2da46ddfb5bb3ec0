import { concat, concatMap, defer, EMPTY, map, of, repeat, take, type Observable } from 'rxjs';
import { isResult, type Progress } from '../events.js';
import { module$, type Turn } from '../link/index.js';
import { SensorError } from '../protocol/error.js';
import { cannotTell, damagedSlots, isInUse$, isOccupied$, roughInventory$, takenSlots } from './inventory.js';
import type { Inventory } from './scan.js';
import { checkSlot, gapsIn, slotOccupied } from './slots.js';

/** Where a new template goes. */
export interface SlotChoice {
  /** The slot to write. The default is the lowest free one. */
  readonly slot?: number | undefined;
  /** Whether a template in the named slot may be replaced. */
  readonly overwrite?: boolean | undefined;
}

/**
 * Emits a slot that may be written, after the `progress` of any scan. Looking at slots overwrites a feature buffer, so
 * this comes before any capture.
 */
export function chooseSlot$(turn: Turn, { slot, overwrite }: SlotChoice): Observable<Progress | number> {
  return module$(turn).pipe(
    concatMap(({ parameters: { capacity } }) => {
      if (slot === undefined) {
        return roughInventory$(turn, { sample: [], recall: true }).pipe(
          concatMap((event) => (isResult(event) ? lowestFree$(turn, event, capacity) : of(event))),
        );
      }
      checkSlot(slot, capacity);
      if (overwrite) return of(slot);
      return isOccupied$(turn, slot).pipe(
        map((event) => {
          if (event === true) throw slotOccupied(slot);
          return event === false ? slot : event;
        }),
      );
    }),
  );
}

/**
 * Gives each subscriber the next free slot, from the lowest. The slot itself has the last word, so that a wrong index
 * or count never overwrites anyone.
 */
export function lowestFree$(turn: Turn, inventory: Inventory, capacity: number): Observable<number> {
  const { unreadable, damaged, unsure } = inventory;
  // A slot that looks free may be the damaged one.
  if (unreadable > damaged.length) throw damagedSlots(inventory);
  const gaps = gapsIn(takenSlots(inventory), capacity).values();
  return defer(() => {
    const { value: slot } = gaps.next();
    if (slot !== undefined)
      return concat(turn.yield$(), isInUse$(turn, slot, of(false))).pipe(
        concatMap((used) => (used ? EMPTY : of(slot))),
      );
    throw unsure?.length ? cannotTell() : new SensorError('library-full', `All ${capacity} slots are in use.`);
  }).pipe(repeat(), take(1));
}
