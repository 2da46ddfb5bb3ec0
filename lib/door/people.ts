import {
  catchError,
  concatMap,
  distinctUntilChanged,
  EMPTY,
  ignoreElements,
  map,
  merge,
  of,
  shareReplay,
  Subject,
  tap,
  type Observable,
} from 'rxjs';
import { turnOf } from '../link/index.js';
import { memoryStore, type Roster, type RosterStore } from '../people/index.js';
import { timed, type TimedStore } from '../people/store.js';
import { changesBetween } from './changes.js';
import { asCopy, keepSaved$ } from './copy.js';
import { troubleOf } from './events.js';
import { concatLatest } from './operators.js';
import type { DoorOptions } from './options.js';
import type { Status } from './status.js';

/** A store whose methods give observables, which answer once and in time. */
interface Store extends RosterStore {
  load(): Observable<Roster>;
  update(change: (roster: Roster) => Roster): Observable<Roster>;
}

/** The people of a running door. */
export interface People {
  /** What verdicts go by. While the store is damaged or gone, it gives the last good roster. */
  readonly store: Store;
  /** What a request goes by, which hears of a failure. Its changes are told as having come `by` that way. */
  storeFor(by: string): Store;
  /** The roster that the module should hold, at once and after each change. */
  readonly roster$: Observable<Roster>;
  /** The latest roster whose save is over, if `roster$` does not wait for that. */
  readonly saved$?: Observable<Roster>;
}

/** Opens a door's store in its role. */
export function openPeople$(store: RosterStore, { sensor, role }: DoorOptions, status: Status): Observable<People> {
  const disk = timed(store, sensor && turnOf(sensor));
  const changes$ = store.changes$ ?? EMPTY;
  if (role !== 'follow') {
    return disk.load$.pipe(
      concatMap((roster) => (role === 'lead' && roster.following ? disk.update$(promoted) : of(roster))),
      map((first) => track(disk, changes$, first, 'file', status)),
    );
  }
  // A follower goes by the copy in its memory, so a removal holds even if the disk fails.
  return disk.load$.pipe(
    map(asCopy),
    map((first) => {
      const memory = memoryStore(first);
      const inMemory = timed(memory, sensor && turnOf(sensor));
      const people = track(inMemory, memory.changes$ ?? EMPTY, first, 'leader', status);
      const saved$ = keepSaved$(people.roster$, disk, changes$, status);
      return { ...people, roster$: merge(people.roster$, saved$.pipe(ignoreElements())), saved$ };
    }),
  );
}

/** A follower's copy becomes the site's roster, which is how a dead leader is replaced. */
function promoted({ following, ...roster }: Roster): Roster {
  return { ...roster, revision: roster.revision + (following ? 1 : 0) };
}

/** Keeps the last good roster, and tells of each change to it. One that no request made has come by the `usual` way. */
function track(inner: TimedStore, changes$: Observable<unknown>, first: Roster, usual: string, status: Status): People {
  let last = first;
  // A load may see a save before the save has ended.
  let author: { readonly revision: number; readonly by: string } | undefined;
  const see = (roster: Roster): void => {
    const changes = roster === last ? [] : changesBetween(last, roster);
    const by = roster.revision === author?.revision ? author.by : usual;
    last = roster;
    for (const change of changes) status.tell({ type: 'change', ...change, by });
    if (changes.length > 0 && by !== usual) author = undefined;
  };
  const saves = new Subject<void>();
  const storeFor = (by: string): Store => ({
    load: () => inner.load$.pipe(tap(see)),
    update: (change) =>
      inner
        .update$((roster) => {
          see(roster);
          const next = change(roster);
          author = { revision: next.revision, by };
          return next;
        })
        .pipe(
          tap({ next: see, error: () => (author = undefined) }),
          tap(() => saves.next()),
        ),
  });
  const own = storeFor(usual);
  const current$ = own.load().pipe(
    tap(() => status.report('store', undefined)),
    catchError((error: unknown) => {
      const { code, message } = troubleOf(error);
      status.report('store', { code, message: `The last good roster stays in use. ${message}` });
      return of(last);
    }),
  );
  const roster$ = merge(changes$, saves, of(0)).pipe(
    concatLatest(() => current$),
    distinctUntilChanged(),
    shareReplay({ bufferSize: 1, refCount: true }),
  );
  return { store: { ...own, load: () => current$ }, storeFor, roster$ };
}
