import { listSlots$, results, retryTransient, type Progress, type Sensor } from 'r301t';
import { syncPeople$, type RosterStore, type Synced } from 'r301t/people';
import { catchError, concatMap, EMPTY, filter, map, merge, of, switchMap, type Observable } from 'rxjs';

export interface SlotList extends Partial<Pick<Synced, 'unknown' | 'leftOut'>> {
  readonly slots?: readonly number[];
  readonly error?: unknown;
}

/** Syncs the module with the roster and lists its slots: on each connection, each change of the roster and each write. */
export function slotList$(
  sensor: Sensor,
  store: RosterStore,
  writes$: Observable<void>,
): Observable<Progress | SlotList> {
  const list$ = (sync: SlotList): Observable<SlotList> =>
    listSlots$(sensor, { skipDamaged: true }).pipe(
      retryTransient({ count: Infinity }),
      results(),
      map(({ slots }) => ({ ...sync, slots })),
      catchError((error: unknown) => of({ error })),
    );
  const refresh$ = syncPeople$(sensor, store).pipe(
    retryTransient({ count: Infinity }),
    concatMap((event) =>
      event.type === 'progress' ? of(event) : list$({ unknown: event.unknown, leftOut: event.leftOut }),
    ),
    // A module that cannot be synced still has slots to show.
    catchError((error: unknown) => list$({ error })),
  );
  const connections$ = sensor.state$.pipe(filter((state) => state === 'ready'));
  return merge(connections$, store.changes$ ?? EMPTY, writes$).pipe(switchMap(() => refresh$));
}
