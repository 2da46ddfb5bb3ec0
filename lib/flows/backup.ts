import * as t from 'io-ts';
import { concat, concatMap, EMPTY, filter, from, map, of, startWith, tap, type Observable } from 'rxjs';
import { isResult, progress, type Progress } from '../events.js';
import type { Backup } from '../formats/backup-content.js';
import { orElse } from '../library/evidence.js';
import { damagedSlots } from '../library/inventory.js';
import { isUsed$ } from '../library/load.js';
import { readWhole$ } from '../library/read.js';
import { report$ } from '../library/report.js';
import { scan$, type Inventory, type SlotTest } from '../library/scan.js';
import { firstSlots } from '../library/slots.js';
import { module$, type Sensor, type Turn } from '../link/index.js';
import { equalBytes } from '../protocol/bytes.js';
import { Flag } from '../protocol/check.js';
import { NOTEPAD_BYTES, NOTEPAD_PAGES } from '../protocol/notepad.js';
import { fast$, type BulkOptions } from '../settings/fast.js';
import { readPages$, withoutPairing } from '../settings/notepad-pages.js';
import { flow$ } from './flow.js';

/** What {@link backup$} takes. */
export interface BackupOptions extends BulkOptions {
  /** Whether to go on without templates that the module cannot read. The backup then says how many it lacks. */
  readonly skipDamaged?: boolean;
}

/** The library has been read. */
export interface BackedUp {
  /** Tells this event from the others. */
  readonly type: 'backed-up';
  /** How many templates the backup holds. */
  readonly count: number;
  /** For `restore$` or `formatBackup`. */
  readonly backup: Backup;
  /** Present only if the module's own count is wrong: what it says. */
  readonly counted?: number;
}

/**
 * Reads every template, the notepad and the settings, but no password or pairing secret. `progress` counts templates.
 * Ends with `backed-up`, or fails with `damaged-slot` if the module counts more templates than it can read.
 * Watchers go on meanwhile, and other flows wait.
 */
export function backup$(sensor: Sensor, options: BackupOptions = {}): Observable<Progress | BackedUp> {
  const work = (turn: Turn): Observable<Progress | BackedUp> =>
    module$(turn).pipe(
      concatMap((module) => {
        const parameters = { ...module.parameters };
        const job$ = readPages$(turn, 0, NOTEPAD_PAGES).pipe(
          orElse(of(new Uint8Array(NOTEPAD_BYTES))),
          concatMap((pages) => readLibrary$(turn, { parameters, notepad: withoutPairing(pages) }, options)),
        );
        return options.fast ? fast$(turn, module, job$) : job$;
      }),
    );
  return flow$(sensor, work, options, t.partial({ fast: Flag, skipDamaged: Flag }));
}

/** Reading each slot also proves the index, so a wrong one only costs time. */
function readLibrary$(
  turn: Turn,
  rest: Pick<Backup, 'parameters' | 'notepad'>,
  { skipDamaged }: BackupOptions,
): Observable<Progress | BackedUp> {
  const read = new Map<number, Uint8Array>();
  let last: Uint8Array = new Uint8Array();
  const keep$ = (slot: number, data: Uint8Array): Observable<number[]> =>
    // An OK that was not LoadChar's own leaves the last template in the buffer.
    (equalBytes(data, last) ? isUsed$(turn, slot) : of(true)).pipe(
      filter(Boolean),
      tap(() => read.set(slot, (last = data))),
      map(() => [slot]),
    );
  const byReading: SlotTest = (slots) =>
    from(slots).pipe(
      concatMap((slot) =>
        concat(turn.yield$(), readWhole$(turn, slot)).pipe(concatMap((data) => (data ? keep$(slot, data) : EMPTY))),
      ),
    );
  const finish = (inventory: Inventory): BackedUp => {
    const { unreadable, counted } = inventory;
    if (unreadable > 0 && !skipDamaged) {
      throw damagedSlots(inventory, 'Delete the damaged slot, or choose to skip damaged slots and save the rest.');
    }
    const templates = Array.from(read, ([slot, data]) => ({ slot, data })).sort((a, b) => a.slot - b.slot);
    const backup = { ...rest, templates, unreadable };
    return { type: 'backed-up', count: templates.length, backup, ...(counted !== undefined && { counted }) };
  };
  return report$(turn).pipe(
    concatMap((report) =>
      scan$(turn, report, firstSlots(report.capacity), byReading).pipe(
        startWith(progress(0, Math.max(report.count ?? 0, report.indexed.length))),
      ),
    ),
    map((event) => (isResult(event) ? finish(event) : event)),
  );
}
