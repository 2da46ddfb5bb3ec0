// Keeps a follower's copy of the roster saved.

import {
  catchError,
  combineLatest,
  concatMap,
  debounce,
  distinctUntilChanged,
  ignoreElements,
  map,
  merge,
  of,
  pairwise,
  shareReplay,
  startWith,
  Subject,
  tap,
  timer,
  type Observable,
} from 'rxjs';
import { SensorError } from '../index.js';
import { fingersOf, type Roster } from '../people/roster.js';
import type { TimedStore } from '../people/store.js';
import { troubleOf } from './events.js';
import { concatLatest, onceQuiet } from './operators.js';
import type { Status } from './status.js';

const RETRY_MS = 2000;
/** A save writes the whole file, so while templates keep arriving it waits for a pause this long. */
const PAUSE_MS = 1000;

export function asCopy(roster: Roster): Roster {
  if (roster.following) return roster;
  if (roster.revision === 0 && roster.people.length === 0) return { ...roster, following: { complete: 0 } };
  throw new SensorError('invalid-file', "This is a roster of its own, and following would mix it with the leader's.", {
    hint: 'Give the follower the name of a new file.',
  });
}

/** Emits each copy once it is saved, or has failed to be. One that failed is saved again until it works. */
export function keepSaved$(
  copy$: Observable<Roster>,
  disk: TimedStore,
  changes$: Observable<unknown>,
  status: Status,
): Observable<Roster> {
  const failures = new Subject<void>();
  const save$ = (copy: Roster): Observable<Roster> =>
    disk
      .update$((old) => {
        asCopy(old);
        return copy;
      })
      .pipe(
        tap(() => status.report('save', undefined)),
        catchError((error: unknown) => {
          const { code, message } = troubleOf(error);
          status.report('save', {
            code,
            message: `The door goes by the roster in its memory, and a restart would lose any change. ${message}`,
          });
          failures.next();
          return of(copy);
        }),
        map(() => copy),
      );
  const due$ = copy$.pipe(
    startWith(undefined),
    pairwise(),
    debounce(([before, copy]) =>
      before && copy && isFilling(before, copy) ? timer(PAUSE_MS, status.scheduler) : of(0),
    ),
    concatMap(([, copy]) => (copy ? [copy] : [])),
  );
  // A file that is damaged or gone is noticed at once, and not only at the next save.
  const damage$ = changes$.pipe(
    concatLatest(() =>
      disk.load$.pipe(
        ignoreElements(),
        catchError(() => of(0)),
      ),
    ),
  );
  const again$ = merge(failures.pipe(onceQuiet(RETRY_MS, status.scheduler)), damage$, of(0));
  return combineLatest([due$, again$]).pipe(
    concatLatest(([copy]) => save$(copy)),
    distinctUntilChanged(),
    shareReplay({ bufferSize: 1, refCount: true }),
  );
}

/** Whether the copy has only gained some of the templates of its revision. */
function isFilling(before: Roster, { revision, following, people }: Roster): boolean {
  return (
    revision === before.revision &&
    revision !== following?.complete &&
    fingersOf(people).length > fingersOf(before.people).length
  );
}
