import { concat, concatMap, defer, first, map, of, repeat, type Observable } from 'rxjs';
import { isResult, type Progress } from '../events.js';
import type { Turn } from '../link/index.js';
import { SensorError } from '../protocol/error.js';
import { cannotTell, damagedSlots, isInUse$, isOccupied$, roughInventory$, takenSlots } from './inventory.js';
import { libraryOf } from './library.js';
import type { Inventory } from './scan.js';
import { checkSlot, slotOccupied } from './slots.js';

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
  if (slot === undefined) {
    const inventory$ = roughInventory$(turn, { sample: [], cached: true });
    return inventory$.pipe(concatMap((event) => (isResult(event) ? lowestFree$(turn, event) : of(event))));
  }
  checkSlot(slot, turn.capacity);
  return (overwrite ? of(false) : isOccupied$(turn, slot)).pipe(
    map((event) => {
      if (event === true) throw slotOccupied(slot);
      return event === false ? slot : event;
    }),
  );
}

/**
 * Gives each subscriber the next free slot, from the lowest. The slot itself has the last word, so that a wrong index
 * or count never overwrites anyone.
 */
export function lowestFree$(turn: Turn, inventory?: Inventory): Observable<number> {
  const taken = new Set(inventory && takenSlots(inventory));
  let slot = -1;
  return defer(() => {
    const { capacity } = turn;
    // A slot that looks free may be the damaged one.
    if (inventory && inventory.unreadable > inventory.damaged.length) throw damagedSlots(inventory);
    while (taken.has(++slot));
    if (slot < capacity) return concat(turn.yield$(), isInUse$(turn, slot, of(false)));
    throw inventory?.unsure?.length
      ? cannotTell()
      : new SensorError('library-full', `All ${capacity} slots are in use.`);
  }).pipe(
    repeat(),
    first((used) => !used && !(slot === 0 && libraryOf(turn).has('starts-at-one'))),
    map(() => slot),
  );
}
