// A follower goes by the copy in its memory, so a removal holds even if the disk fails. This keeps that copy saved.

import {
  catchError,
  combineLatest,
  debounceTime,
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
import { SensorError } from '../../../lib/index.js';
import { memoryStore, roster$, type Roster, type RosterStore } from '../../../lib/people/index.js';
import { concatLatest } from '../operators.js';
import { load$, update$, type People } from '../people.js';
import { troubleOf, type Status } from '../status.js';

const SAVE_RETRY_MS = 2000;

export function openCopy$(store: RosterStore, status: Status): Observable<People> {
  return update$(store, asCopy).pipe(
    map((first) => {
      const memory = memoryStore(first);
      const saved$ = keepSaved$(memory, store, status);
      return { store: memory, roster$: merge(roster$(memory), saved$.pipe(ignoreElements())), saved$ };
    }),
  );
}

function asCopy(roster: Roster): Roster {
  if (roster.following) return roster;
  if (roster.revision === 0 && roster.people.length === 0) return { ...roster, following: { complete: 0 } };
  throw new SensorError('invalid-file', "This is a roster of its own, and following would mix it with the leader's.", {
    hint: 'Give the follower the name of a new file.',
  });
}

/** Emits each copy once it is saved, or has failed to be. One that failed is saved again until it works. */
function keepSaved$(memory: RosterStore, store: RosterStore, status: Status): Observable<Roster> {
  const failures = new Subject<void>();
  const save$ = (copy: Roster): Observable<Roster> =>
    update$(store, (old) => {
      asCopy(old);
      return copy;
    }).pipe(
      tap(() => status.report('store', undefined)),
      catchError((error: unknown) => {
        const { code, message } = troubleOf(error);
        status.report('store', {
          code,
          message: `The door goes by the roster in its memory, which a restart would lose. ${message}`,
        });
        failures.next();
        return of(copy);
      }),
      map(() => copy),
    );
  // A file that is damaged or gone is noticed at once, and not only at the next save.
  const damage$ = (store.changes$ ?? EMPTY).pipe(
    concatLatest(() =>
      load$(store).pipe(
        ignoreElements(),
        catchError(() => of(0)),
      ),
    ),
  );
  const again$ = merge(failures.pipe(debounceTime(SAVE_RETRY_MS)), damage$, of(0));
  return combineLatest([roster$(memory), again$]).pipe(
    concatLatest(([copy]) => save$(copy)),
    distinctUntilChanged(),
    shareReplay({ bufferSize: 1, refCount: true }),
  );
}
