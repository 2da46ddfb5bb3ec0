import * as t from 'io-ts';
import {
  catchError,
  combineLatest,
  defer,
  distinctUntilChanged,
  EMPTY,
  filter,
  map,
  merge,
  of,
  retry,
  startWith,
  Subject,
  takeUntil,
  tap,
  type Observable,
  type SchedulerLike,
} from 'rxjs';
import type { Progress } from '../events.js';
import { turnOf, type Sensor } from '../link/index.js';
import { checkedOptions, Flag } from '../protocol/check.js';
import { asSensorError, hasCode, type SensorError } from '../protocol/error.js';
import { DoorId } from './codecs.js';
import { digestOf } from './digest.js';
import { fingersOf, type Roster } from './roster.js';
import { checkedStore, timed, type RosterStore } from './store.js';
import { concatLatest, every$, onceQuiet } from './streams.js';
import { syncPeople$, type Synced, type SyncOptions } from './sync.js';

/** A sync that finds nothing changed takes a tenth of a second, and shows a module that was swapped. */
const CHECK_MS = 60_000;
const RETRY_MS = 2000;
const LOOK_MS = 3000;

/** A sync has failed, and is tried again. */
export interface SyncFailed {
  /** Tells this event from the others. */
  readonly type: 'sync-failed';
  /** Why. A store's own error is its `cause`. */
  readonly error: SensorError;
}

/**
 * Keeps a module in step with a store until the sensor is closed. It syncs at the start, after each change, after each
 * reconnection and once a minute. A store with no `changes$` is looked at every 3 s. Each sync ends with `synced`, or
 * with `sync-failed`, and is then tried again after 2 s.
 *
 * @example
 * ```ts
 * merge(keepSynced$(sensor, store), watchPeople$(sensor, store)).subscribe(({ type }) => console.log(type));
 * ```
 */
export function keepSynced$(
  sensor: Sensor,
  store: RosterStore,
  options: Pick<SyncOptions, 'door' | 'prune'> = {},
): Observable<Progress | Synced | SyncFailed> {
  return defer(() => {
    checkedOptions(t.partial({ door: DoorId, prune: Flag }), options);
    const changes$ = changesIn$(checkedStore(store), turnOf(sensor).scheduler).pipe(startWith(0));
    return upkeepLoop$(sensor, changes$, EMPTY, (_, trustCount) =>
      syncPeople$(sensor, store, { ...options, trustCount }),
    ).pipe(takeUntil(sensor.state$.pipe(filter((state) => state === 'closed'))));
  });
}

/**
 * Runs `work` for each of `changes$`, when the module comes or goes, at each of `doubts$`, now and then, and again after a
 * failure. It may trust the module's count if only the roster is new, since someone may be waiting to press.
 */
export function upkeepLoop$<Change, Event>(
  sensor: Sensor,
  changes$: Observable<Change>,
  doubts$: Observable<unknown>,
  work: (change: Change, trustCount: boolean) => Observable<Event>,
): Observable<Event | SyncFailed> {
  const { scheduler } = turnOf(sensor);
  const failures = new Subject<void>();
  const isReady$ = sensor.state$.pipe(
    map((state) => state === 'ready'),
    distinctUntilChanged(),
  );
  const due$ = merge(doubts$, every$(CHECK_MS, scheduler), failures.pipe(onceQuiet(RETRY_MS, scheduler))).pipe(
    startWith(0),
    map((_, i) => i),
  );
  let checked: number | undefined;
  return combineLatest([changes$, due$, isReady$]).pipe(
    concatLatest(([change, due]) =>
      work(change, due === checked).pipe(
        tap({ complete: () => (checked = due) }),
        catchError((error: unknown): Observable<SyncFailed> => {
          failures.next();
          return hasCode(error, 'closed') ? EMPTY : of({ type: 'sync-failed', error: asSensorError(error) });
        }),
      ),
    ),
  );
}

/** Emits when the store may have changed. One that does not say so is looked at, and one that fails may have. */
export function changesIn$(store: RosterStore, scheduler: SchedulerLike): Observable<unknown> {
  if (store.changes$) return store.changes$.pipe(retry({ delay: () => every$(LOOK_MS, scheduler) }));
  return every$(LOOK_MS, scheduler).pipe(
    concatLatest(() =>
      timed(store).load$.pipe(
        map(summaryOf),
        catchError(() => of('')),
      ),
    ),
    distinctUntilChanged(),
  );
}

/** A store of the user's own may give a new object at every load, and keep no revision. */
function summaryOf({ revision, people, removed, accessRules }: Roster): string {
  const listed = people.map((person) => [person.id, person.name, person.accessRules]);
  const templates = fingersOf(people).map(({ template }) => digestOf(template));
  return JSON.stringify([revision, listed, templates, removed.length, accessRules]);
}
