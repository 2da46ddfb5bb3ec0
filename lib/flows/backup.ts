import * as t from 'io-ts';
import { concat, concatMap, defer, filter, from, map, of, repeat, take, type Observable } from 'rxjs';
import type { Backup } from '../formats/backup.js';
import { ready$ } from '../link/ask.js';
import type { Sensor } from '../link/sensor.js';
import type { Turn } from '../link/turn.js';
import { Flag } from '../protocol/check.js';
import { NOTEPAD_PAGES } from '../protocol/notepad.js';
import { progress, type Progress } from './events.js';
import { fast$, type BulkOptions } from './steps/fast.js';
import { flow$ } from './steps/flow.js';
import { readPages$, withoutPairing } from './steps/notepad-pages.js';
import { PASSES, searchOrder } from './steps/slot-index.js';
import { census$, damagedSlots, surveyOf } from './steps/survey.js';
import { readWhole$ } from './steps/upload.js';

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
 */
export function backup$(sensor: Sensor, options: BackupOptions = {}): Observable<Progress | BackedUp> {
  const work = (turn: Turn): Observable<Progress | BackedUp> =>
    ready$(turn).pipe(
      concatMap((session) => {
        const { capacity, securityLevel, address, packetSize, baudRate } = session.parameters;
        const parameters = { capacity, securityLevel, address, packetSize, baudRate };
        const job$ = readPages$(turn, 0, NOTEPAD_PAGES).pipe(
          concatMap((pages) => readLibrary$(turn, { parameters, notepad: withoutPairing(pages) }, options)),
        );
        return options.fast ? fast$(turn, session, job$) : job$;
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
  return census$(turn).pipe(
    concatMap(({ count, indexed }) => {
      const found = new Map<number, Uint8Array>();
      const pass$ = defer(() =>
        from(searchOrder(indexed, rest.parameters.capacity).filter((slot) => !found.has(slot))),
      ).pipe(
        concatMap((slot) =>
          readWhole$(turn, slot).pipe(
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
        const survey = surveyOf([...found.keys()], count, indexed);
        if (survey.unreadable > 0 && !skipDamaged) {
          throw damagedSlots(survey, 'Delete the damaged slot, or choose to skip damaged slots and save the rest.');
        }
        const templates = Array.from(found, ([slot, data]) => ({ slot, data })).sort((a, b) => a.slot - b.slot);
        const backup = { ...rest, templates, unreadable: survey.unreadable };
        return of<BackedUp>({ type: 'backed-up', count: templates.length, backup });
      });
      return concat(of(progress(0, count)), read$, result$);
    }),
  );
}
