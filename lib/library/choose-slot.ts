import { concatMap, filter, map, of, type Observable } from 'rxjs';
import { isResult } from '../events.js';
import { module$, type Turn } from '../link/index.js';
import { SensorError } from '../protocol/error.js';
import { damagedSlots, holdsUnreadable$, inventory$, type Inventory } from './inventory.js';
import { checkSlot, isUsed$ } from './slots.js';

/** Where a new template goes. */
export interface SlotChoice {
  /** The slot to write. The default is the lowest free one. */
  readonly slot?: number;
  /** Whether a template in the named slot may be replaced. */
  readonly overwrite?: boolean;
}

/** A slot that may be written. Looking at slots overwrites a feature buffer, so this comes before any capture. */
export function chooseSlot$(turn: Turn, { slot, overwrite }: SlotChoice): Observable<number> {
  return module$(turn).pipe(
    concatMap(({ parameters: { capacity } }) => {
      if (slot === undefined) return lowestFree$(turn, capacity, false);
      checkSlot(slot, capacity);
      if (overwrite) return of(slot);
      return isUsed$(turn, slot).pipe(
        concatMap((used) => (used ? of(true) : holdsUnreadable$(turn, slot))),
        map((used) => {
          if (used) throw new SensorError('slot-occupied', `Slot ${slot} already holds a template.`, { slot });
          return slot;
        }),
      );
    }),
  );
}

/** The slot itself has the last word, so that a wrong index never overwrites anyone. */
function lowestFree$(turn: Turn, capacity: number, thorough: boolean): Observable<number> {
  return inventory$(turn, thorough).pipe(
    filter(isResult),
    map((inventory) => firstGap(inventory, capacity)),
    concatMap((slot) =>
      isUsed$(turn, slot).pipe(
        concatMap((used) => {
          if (!used) return of(slot);
          if (!thorough) return lowestFree$(turn, capacity, true);
          const message = `Slot ${slot} holds a template that the module does not count.`;
          throw new SensorError('slot-occupied', message, { slot, hint: 'Name a free slot yourself.' });
        }),
      ),
    ),
  );
}

function firstGap(inventory: Inventory, capacity: number): number {
  const { slots, unreadable, damaged } = inventory;
  if (slots.length + unreadable >= capacity) throw new SensorError('library-full', `All ${capacity} slots are in use.`);
  // A slot that looks free may be the damaged one.
  if (unreadable > damaged.length) throw damagedSlots(inventory);
  const used = new Set([...slots, ...damaged]);
  let slot = 0;
  while (used.has(slot)) slot++;
  return slot;
}
