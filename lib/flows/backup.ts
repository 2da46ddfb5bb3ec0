import * as t from 'io-ts';
import { concat, concatMap, EMPTY, map, of, type Observable } from 'rxjs';
import { isResult, type Progress } from '../events.js';
import type { Backup } from '../formats/backup-content.js';
import { checkpoint$, confirm$, damagedSlots, readAll$ } from '../library/index.js';
import { module$, orElse, type Sensor, type Turn } from '../link/index.js';
import { Flag } from '../protocol/check.js';
import { NOTEPAD_BYTES, NOTEPAD_PAGES } from '../protocol/notepad.js';
import { fast$, type BulkOptions } from '../settings/fast.js';
import { readPages$, withoutPairing } from '../settings/notepad-pages.js';
import { flow$ } from './flow.js';

/** What {@link backup$} takes. */
export interface BackupOptions extends BulkOptions {
  /** Whether to go on without templates that the module cannot read. The backup then says how many it lacks. */
  readonly skipDamaged?: boolean | undefined;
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

function readLibrary$(
  turn: Turn,
  rest: Pick<Backup, 'parameters' | 'notepad'>,
  { skipDamaged }: BackupOptions,
): Observable<Progress | BackedUp> {
  const read$ = checkpoint$(turn).pipe(
    concatMap((since) =>
      readAll$(turn).pipe(concatMap((event) => concat(isResult(event) ? confirm$(turn, since) : EMPTY, of(event)))),
    ),
  );
  return read$.pipe(
    map((event) => {
      if (!isResult(event)) return event;
      const { templates, unreadable, counted } = event;
      if (unreadable > 0 && !skipDamaged) {
        throw damagedSlots(event, 'Delete the damaged slot, or choose to skip damaged slots and save the rest.');
      }
      const backup = { ...rest, templates, unreadable };
      return { type: 'backed-up', count: templates.length, backup, ...(counted !== undefined && { counted }) };
    }),
  );
}
