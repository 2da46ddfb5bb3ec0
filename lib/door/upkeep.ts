// Keeps the door's module in step with the roster.

import { concatMap, EMPTY, filter, first, map, merge, of, tap, type Observable } from 'rxjs';
import { info$, results, type Progress, type Sensor } from '../index.js';
import { syncPeople$, type Roster, type Synced } from '../people/index.js';
import { upkeepLoop$ } from '../people/keep-synced.js';
import { monotonicNow } from '../protocol/clock.js';
import { someOf, troubleOf, type Trouble } from './events.js';
import { atMostEvery, concatLatest } from './operators.js';
import type { Parts } from './parts.js';
import type { People } from './people.js';
import type { Status } from './status.js';

const LEAST_CHECK_MS = 5000;
const PROGRESS_MS = 1000;

/** What the module holds. It has no `revision` while a finger is left out. */
interface Holdings {
  readonly templates: number;
  readonly revision?: number;
}

/** Syncs and counts the templates when the module or the roster is new, after a miss or a write, and now and then. */
export function upkeep$({ id: door, status, writes }: Parts, sensor: Sensor, people?: People): Observable<unknown> {
  const { scheduler } = status;
  const count$ = info$(sensor).pipe(map(({ templateCount }) => ({ templates: templateCount })));
  const work$ = (roster: Roster | undefined, trustCount: boolean): Observable<Holdings> => {
    if (!people || !roster) return count$;
    return showingProgress$(syncPeople$(sensor, people.store, { trustCount, door }), status).pipe(
      tap((synced) => synced.written + synced.deleted > 0 && status.tell(synced)),
      concatMap((synced) =>
        count$.pipe(
          tap(() => status.report('left-out', leftOut(synced))),
          tap(() => status.report('copies', synced.unrecorded && troubleOf(synced.unrecorded))),
          map((count) => (synced.leftOut ? count : { ...count, revision: revisionOf(roster) })),
        ),
      ),
    );
  };
  // A revision that the door has reported must outlast a restart.
  const onceSaved$ = (holdings: Holdings): Observable<Holdings> =>
    people?.tried$?.pipe(
      first((saved) => revisionOf(saved) >= (holdings.revision ?? 0)),
      map(() => holdings),
    ) ?? of(holdings);
  const misses$ = status.events$.pipe(filter(({ type }) => type === 'no-match'));
  const doubts$ = merge(misses$.pipe(atMostEvery(LEAST_CHECK_MS, scheduler)), writes);
  // The watcher brings a lost module back, and has said that it is gone.
  const isReady = (): boolean => status.current.sensor === 'ready';
  return upkeepLoop$(sensor, people?.roster$ ?? of(undefined), doubts$, (roster, trustCount) =>
    isReady() ? work$(roster, trustCount) : EMPTY,
  ).pipe(
    tap((outcome) => {
      if (!('error' in outcome)) status.report('sync', undefined);
      else if (isReady()) status.blame('sync', outcome.error, 'The module could not be brought up to date.');
    }),
    filter((outcome) => 'templates' in outcome),
    concatLatest(onceSaved$),
    tap((holdings) => status.record({ type: 'found', ...holdings })),
  );
}

function showingProgress$(sync$: Observable<Progress | Synced>, status: Status): Observable<Synced> {
  let shownAt = monotonicNow(status.scheduler);
  const next = (event: Progress | Synced): void => {
    const now = monotonicNow(status.scheduler);
    if (event.type !== 'progress' || now - shownAt < PROGRESS_MS) return;
    shownAt = now;
    status.record({ type: 'filling', progress: { done: event.done, total: event.total } });
  };
  return sync$.pipe(tap({ next, finalize: () => status.record({ type: 'filling', progress: undefined }) }), results());
}

function revisionOf({ following, revision }: Roster): number {
  return following?.complete ?? revision;
}

function leftOut({ leftOut: fingers }: Synced): Trouble | undefined {
  if (!fingers) return undefined;
  const names = fingers.map(({ person, reason }) => `${person.name} (${reason})`);
  return { code: 'left-out', message: `The module could not take the fingers of ${someOf(names)}.` };
}
