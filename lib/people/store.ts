import {
  concatMap,
  defer,
  distinctUntilChanged,
  EMPTY,
  tap,
  mergeWith,
  of,
  Subject,
  take,
  throwIfEmpty,
  type Observable,
  type ObservableInput,
} from 'rxjs';
import * as t from 'io-ts';
import { callback$, type Turn } from '../link/index.js';
import { Method } from '../protocol/check.js';
import { SensorError } from '../protocol/error.js';
import { emptyRoster, type Roster } from './roster.js';

/** Where a roster lives. Its methods may return promises or observables. */
export interface RosterStore {
  /** The roster as last saved, within 10 s. It is called at every match, so return the same object while nothing has changed. */
  load(): ObservableInput<Roster>;
  /**
   * Saves what `change` makes of the latest roster, with no other writer in between, and gives the result.
   * `change` may be called again, as after a conflict. If it throws, nothing is saved. It has 20 s.
   */
  update(change: (roster: Roster) => Roster): ObservableInput<Roster>;
  /** Emits when the roster may have changed. Only {@link roster$} needs it. */
  readonly changes$?: Observable<unknown>;
}

/** A store that keeps its roster in memory. */
export function memoryStore(initial: Roster = emptyRoster()): RosterStore {
  let roster = initial;
  const changes = new Subject<void>();
  return {
    load: () => of(roster),
    update(change) {
      const saved = (roster = change(roster));
      changes.next();
      return of(saved);
    },
    changes$: changes.asObservable(),
  };
}

/** Emits the roster, and again after each change. */
export function roster$(store: RosterStore): Observable<Roster> {
  return defer(() => checkedStore(store).changes$ ?? EMPTY).pipe(
    // The changes are listened to first, so that none is missed.
    mergeWith(of(0)),
    concatMap(() => timed(store).load$),
    distinctUntilChanged(),
  );
}

/** A store that answers in time, or fails with `callback-timeout`. */
export interface TimedStore {
  readonly load$: Observable<Roster>;
  update$(change: (roster: Roster) => Roster): Observable<Roster>;
}

/** With a turn, the time and its limits are that sensor's. */
export function timed(store: RosterStore, turn?: Turn): TimedStore {
  const update$ = (change: (roster: Roster) => Roster): Observable<Roster> => {
    let failure: unknown;
    // A change that has been reported as failed is not made when the store gets round to it.
    const inTime = (roster: Roster): Roster => (failure ? roster : change(roster));
    return callback$(turn, 'update', () => checkedStore(store).update(inTime)).pipe(
      tap({ error: (error: unknown) => (failure = error) }),
      firstRoster,
    );
  };
  return {
    load$: callback$(turn, 'load', () => checkedStore(store).load()).pipe(firstRoster),
    update$: (change) => defer(() => update$(change)),
  };
}

function firstRoster(answer$: Observable<Roster>): Observable<Roster> {
  return answer$.pipe(
    take(1),
    throwIfEmpty(() => new SensorError('invalid-argument', 'The store gave no roster.')),
  );
}

const Store = t.type({ load: Method, update: Method });

function checkedStore(store: RosterStore): RosterStore {
  if (Store.is(store)) return store;
  throw new SensorError('invalid-argument', 'This flow needs a store, such as `memoryStore()` or `fileStore(path)`.');
}
