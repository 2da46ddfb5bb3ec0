// The door's module: its verdicts, and keeping it in step with the roster.

import {
  catchError,
  combineLatest,
  concatMap,
  debounceTime,
  EMPTY,
  filter,
  first,
  ignoreElements,
  map,
  merge,
  of,
  retry,
  startWith,
  Subject,
  tap,
  timer,
  type Observable,
} from 'rxjs';
import {
  followWithLight,
  info$,
  results,
  retryTransient,
  watchIdentify$,
  SensorError,
  type DetailedPress,
  type Sensor,
} from '../../lib/index.js';
import {
  syncPeople$,
  watchPeople$,
  type DetailedPersonPress,
  type Roster,
  type Synced,
} from '../../lib/people/index.js';
import { atMostEvery, concatLatest } from './operators.js';
import type { People } from './people.js';
import { troubleOf, type Status, type Trouble } from './status.js';

/** A sync that finds nothing changed takes a tenth of a second, and shows a module that was swapped. */
const CHECK_MS = 60_000;
const LEAST_CHECK_MS = 5000;
const RETRY_MS = 2000;
const NAMES_SHOWN = 5;
const PRESS_FAILURES = ['unsupported', 'refused', 'bad-scan', 'damaged-slot'];

/** A verdict, with its time of capture, and with `person` for a match if the door has a store. */
export type DoorVerdict = Exclude<DetailedPress | DetailedPersonPress, { type: 'retry' }>;

/** What the module holds. It has no `revision` while a finger is left out. */
interface Holdings {
  readonly templates: number;
  readonly revision?: number;
}

/** Outlives the loss of the module, also at the start. */
export function verdicts$(sensor: Sensor, people: People | undefined, status: Status): Observable<DoorVerdict> {
  const presses$: Observable<DetailedPress | DetailedPersonPress> = people
    ? watchPeople$(sensor, people.store, { detailed: true })
    : watchIdentify$(sensor, { detailed: true });
  const connection$ = sensor.state$.pipe(
    tap((state) => {
      if (state === 'ready') status.report('sensor', undefined);
      const lost = status.current.sensor === 'connecting' ? 'connecting' : 'reconnecting';
      status.set({ sensor: state === 'ready' ? state : lost });
    }),
    ignoreElements(),
  );
  const onRetry = (error: SensorError): void => status.report('sensor', troubleOf(error));
  // No press ends a door, whatever the module makes of it.
  const afterRefusal$ = (error: unknown): Observable<unknown> => {
    if (!(error instanceof SensorError && PRESS_FAILURES.includes(error.code))) throw error;
    status.report('press', troubleOf(error));
    return timer(RETRY_MS);
  };
  return merge(
    connection$,
    presses$.pipe(
      retryTransient({ count: Infinity, delay: 70, onRetry }),
      retry({ delay: afterRefusal$ }),
      tap((press) => status.report('press', 'error' in press ? troubleOf(press.error) : undefined)),
      followWithLight(sensor),
      filter((press) => press.type !== 'retry'),
    ),
  );
}

/** Syncs and counts the templates when the module or the roster is new, after each of `doubts$`, and now and then. */
export function upkeep$(
  sensor: Sensor,
  people: People | undefined,
  status: Status,
  doubts$: Observable<unknown>,
  changes$: Observable<unknown>,
): Observable<never> {
  const count$ = info$(sensor).pipe(map(({ templateCount }) => ({ templates: templateCount })));
  const work$ = (roster: Roster | undefined, trustCount: boolean): Observable<Holdings> => {
    if (!people || !roster) return count$;
    return syncPeople$(sensor, people.store, { trustCount }).pipe(
      results(),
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
    people?.saved$?.pipe(
      first((saved) => revisionOf(saved) >= (holdings.revision ?? 0)),
      map(() => holdings),
    ) ?? of(holdings);
  const failures = new Subject<void>();
  const checks$ = merge(
    doubts$.pipe(atMostEvery(LEAST_CHECK_MS)),
    changes$,
    timer(CHECK_MS, CHECK_MS),
    failures.pipe(debounceTime(RETRY_MS)),
  );
  // A new roster alone gives no reason to doubt the module, and someone may be waiting at the door.
  let checked: number | undefined;
  const due$ = checks$.pipe(
    startWith(0),
    map((_, i) => i),
  );
  return combineLatest([people?.roster$ ?? of(undefined), sensor.state$, due$]).pipe(
    concatLatest(([roster, state, due]) =>
      state !== 'ready'
        ? EMPTY
        : work$(roster, due === checked).pipe(
            tap(() => (checked = due)),
            tap(() => status.report('sync', undefined)),
            catchError((error: unknown) => {
              const { code, message } = troubleOf(error);
              status.report('sync', { code, message: `The module could not be brought up to date. ${message}` });
              failures.next();
              return EMPTY;
            }),
          ),
    ),
    concatLatest(onceSaved$),
    tap((holdings) => status.set(holdings)),
    ignoreElements(),
  );
}

function revisionOf({ following, revision }: Roster): number {
  return following?.complete ?? revision;
}

function leftOut({ leftOut: fingers }: Synced): Trouble | undefined {
  if (!fingers) return undefined;
  const names = fingers.slice(0, NAMES_SHOWN).map(({ person, reason }) => `${person.name} (${reason})`);
  const more = fingers.length > NAMES_SHOWN ? ` and ${fingers.length - NAMES_SHOWN} more` : '';
  return { code: 'left-out', message: `The module could not take the fingers of ${names.join(', ')}${more}.` };
}
