import { concat, concatMap, EMPTY, filter, from, map, of, startWith, tap, type Observable } from 'rxjs';
import { isResult, progress, type Progress } from '../events.js';
import { andThen, type Turn } from '../link/index.js';
import { equalBytes } from '../protocol/bytes.js';
import { quickInventory$ } from './inventory.js';
import { libraryOf, type StoredTemplate } from './library.js';
import { isUsed$ } from './load.js';
import { proveUsable$, readWhole$ } from './read.js';
import { report$ } from './report.js';
import { scan$, type Inventory, type SlotTest } from './scan.js';
import { firstSlots } from './slots.js';

type Contents = Inventory & { readonly templates: StoredTemplate[] };

/** Reads every template. That also proves the index, so a wrong one only costs time. */
export function readAll$(turn: Turn): Observable<Progress | Contents> {
  const templates: StoredTemplate[] = [];
  // Two slots may hold the same template, or the module may upload the same bytes for all.
  const isTwin$ = (slot: number, data: Uint8Array): Observable<boolean> =>
    isUsed$(turn, slot).pipe(
      filter(Boolean),
      concatMap(() => concat(proveUsable$(turn, data), of(true))),
    );
  const keep$ = (slot: number, data: Uint8Array): Observable<number[]> =>
    // An OK that was not LoadChar's own leaves the last template in the buffer.
    (equalBytes(data, templates.at(-1)?.data ?? new Uint8Array()) ? isTwin$(slot, data) : of(true)).pipe(
      tap(() => templates.push({ slot, data })),
      map(() => [slot]),
    );
  const byReading: SlotTest = (slots) =>
    from(slots).pipe(
      concatMap((slot) =>
        concat(turn.yield$(), readWhole$(turn, slot)).pipe(concatMap((data) => (data ? keep$(slot, data) : EMPTY))),
      ),
    );
  return report$(turn).pipe(
    concatMap((report) =>
      scan$(turn, report, firstSlots(report.capacity), byReading).pipe(
        startWith(progress(0, Math.max(report.count ?? 0, report.indexed.length))),
      ),
    ),
    map((event) => {
      if (!isResult(event)) return event;
      libraryOf(turn).noteInventory(event, true);
      return { ...event, templates: templates.sort((a, b) => a.slot - b.slot) };
    }),
  );
}

/** As {@link readAll$}, but while the used slots are the expected ones, only those that this sensor has changed are read. */
export function readKept$(turn: Turn, trustCount = false): Observable<Progress | Omit<Contents, 'slots'>> {
  const library = libraryOf(turn);
  if (!library.isRead) return readAll$(turn);
  const readChanges$ = (inventory: Inventory): Observable<Progress | Contents> => {
    const used = new Set([...inventory.slots, ...inventory.damaged]);
    const { unread } = library;
    const damaged: number[] = [];
    return from(unread).pipe(
      concatMap((slot, i) =>
        concat(turn.yield$(), readWhole$(turn, slot)).pipe(
          tap((data) => data ?? (used.has(slot) ? damaged.push(slot) : library.noteEmpty(slot))),
          map(() => progress(i + 1, unread.length)),
        ),
      ),
      andThen<Progress, Progress | Contents>(() =>
        library.isRead ? [{ ...inventory, damaged, templates: library.templates }] : readAll$(turn),
      ),
    );
  };
  const known = library.templates.map(({ slot }) => slot);
  return quickInventory$(turn, known, trustCount && library.unread.length === 0).pipe(
    tap((inventory) => library.noteInventory(inventory)),
    concatMap((inventory) => (library.isRead ? readChanges$(inventory) : readAll$(turn))),
  );
}
