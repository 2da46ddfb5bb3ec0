import { concat, concatMap, EMPTY, filter, from, map, of, startWith, tap, type Observable } from 'rxjs';
import { isResult, progress, type Progress } from '../events.js';
import { module$, type Turn } from '../link/index.js';
import { equalBytes } from '../protocol/bytes.js';
import { isUsed$ } from './load.js';
import { proveUsable$, readWhole$ } from './read.js';
import { report$ } from './report.js';
import { scan$, type Inventory, type SlotTest } from './scan.js';
import { firstSlots } from './slots.js';

/** A template in its slot. */
export interface StoredTemplate {
  /** Where it is. */
  readonly slot: number;
  /** Opaque bytes, 496 of them on an R301T. */
  readonly data: Uint8Array;
}

/** Reads every template. That also proves the index, so a wrong one only costs time. */
export function readAll$(turn: Turn): Observable<Progress | (Inventory & { readonly templates: StoredTemplate[] })> {
  const read = new Map<number, Uint8Array>();
  let last: Uint8Array = new Uint8Array();
  // Two slots may hold the same template, or the module may upload the same bytes for all.
  const isTwin$ = (slot: number, data: Uint8Array): Observable<boolean> =>
    isUsed$(turn, slot).pipe(
      filter(Boolean),
      concatMap(() => module$(turn)),
      concatMap((module) => concat(proveUsable$(turn, module, data), of(true))),
    );
  const keep$ = (slot: number, data: Uint8Array): Observable<number[]> =>
    // An OK that was not LoadChar's own leaves the last template in the buffer.
    (equalBytes(data, last) ? isTwin$(slot, data) : of(true)).pipe(
      tap(() => read.set(slot, (last = data))),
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
    map((event) => (isResult(event) ? { ...event, templates: inOrder(read) } : event)),
  );
}

export function inOrder(contents: ReadonlyMap<number, Uint8Array | undefined>): StoredTemplate[] {
  const templates: StoredTemplate[] = [];
  contents.forEach((data, slot) => data && templates.push({ slot, data }));
  return templates.sort((a, b) => a.slot - b.slot);
}
