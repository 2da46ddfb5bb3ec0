import * as t from 'io-ts';
import { concat, concatMap, defer, filter, from, map, of, repeat, take, type Observable } from 'rxjs';
import { progress, type Progress } from '../events.js';
import type { Backup } from '../formats/backup-content.js';
import { countAndIndex$, damagedSlots, inventoryOf } from '../library/inventory.js';
import { readWhole$ } from '../library/read.js';
import { PASSES, searchOrder } from '../library/slot-index.js';
import { module$, type Sensor, type Turn } from '../link/index.js';
import { Flag } from '../protocol/check.js';
import { NOTEPAD_PAGES } from '../protocol/notepad.js';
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
  return countAndIndex$(turn).pipe(
    concatMap(({ count, indexed }) => {
      const found = new Map<number, Uint8Array>();
      const pass$ = defer(() =>
        from(searchOrder(indexed, rest.parameters.capacity).filter((slot) => !found.has(slot))),
      ).pipe(
        concatMap((slot) =>
          concat(turn.yield$(), readWhole$(turn, slot)).pipe(
            filter(Boolean),
            map((data) => found.set(slot, data)),
          ),
        ),
      );
      const read$ = pass$.pipe(
        repeat(PASSES),
        take(count),
        map(({ size }) => progress(size, count)),
      );
      const result$ = defer(() => {
        const inventory = inventoryOf([...found.keys()], count, indexed);
        if (inventory.unreadable > 0 && !skipDamaged) {
          throw damagedSlots(inventory, 'Delete the damaged slot, or choose to skip damaged slots and save the rest.');
        }
        const templates = Array.from(found, ([slot, data]) => ({ slot, data })).sort((a, b) => a.slot - b.slot);
        const backup = { ...rest, templates, unreadable: inventory.unreadable };
        return of<BackedUp>({ type: 'backed-up', count: templates.length, backup });
      });
      return concat(of(progress(0, count)), read$, result$);
    }),
  );
}
