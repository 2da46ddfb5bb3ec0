import {
  identify$,
  results,
  SensorError,
  writeTemplate$,
  type Backup,
  type Progress,
  type Sensor,
  type StoredTemplate,
} from 'r301t';
import { syncPeople$, type RosterStore } from 'r301t/people';
import { catchError, concat, concatMap, defaultIfEmpty, filter, from, map, tap, type Observable } from 'rxjs';
import { counted } from '../shared/words';

/**
 * Adds the fingers of a module's backup that this module lacks, and says how that went. `restore$` would insist on
 * their slots, which the sync may have given to others. This overwrites nothing, so it has nothing to ask.
 */
export function restoreSlots$(
  sensor: Sensor,
  store: RosterStore,
  { templates }: Backup,
): Observable<Progress | string> {
  const written: number[] = [];
  const add$ = ({ slot, data }: StoredTemplate): Observable<unknown> =>
    identify$(sensor, { template: data }).pipe(
      filter(({ type }) => type === 'no-match'),
      concatMap(() =>
        writeTemplate$(sensor, { slot, data }).pipe(catchError((error: unknown) => elsewhere$(error, data))),
      ),
      tap((imported) => written.push(imported.slot)),
      defaultIfEmpty(undefined),
    );
  const elsewhere$ = (error: unknown, data: Uint8Array): ReturnType<typeof writeTemplate$> => {
    // The slot is taken, or is beyond the end of a smaller module.
    if (error instanceof SensorError && ['slot-occupied', 'invalid-argument'].includes(error.code))
      return writeTemplate$(sensor, { data });
    throw error;
  };
  return concat(
    from(templates).pipe(
      concatMap(add$),
      map((_, i): Progress => ({ type: 'progress', done: i + 1, total: templates.length })),
    ),
    // The sync erases again the fingers of those who were removed.
    syncPeople$(sensor, store).pipe(
      results(),
      map(({ unknown }) => {
        const kept = written.filter((slot) => unknown.includes(slot)).length;
        return outcome(kept, templates.length - written.length, written.length - kept);
      }),
    ),
  );
}

function outcome(restored: number, present: number, removed: number): string {
  return [
    `Restored ${counted(restored, 'fingerprint')}.`,
    present > 0 && `Already on the sensor: ${present}.`,
    removed > 0 && `Left out, because their people were removed here: ${removed}.`,
    restored > 0 && 'This file has no names: use Name on each slot.',
  ]
    .filter(Boolean)
    .join(' ');
}
