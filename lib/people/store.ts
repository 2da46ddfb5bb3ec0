import {
  concatMap,
  defer,
  distinctUntilChanged,
  EMPTY,
  mergeWith,
  of,
  Subject,
  take,
  throwIfEmpty,
  type Observable,
  type ObservableInput,
} from 'rxjs';
import * as t from 'io-ts';
import { Method } from '../protocol/check.js';
import { SensorError } from '../protocol/error.js';
import { emptyRoster, type Roster } from './roster.js';

/** Where a roster lives. Its methods may return promises or observables. */
export interface RosterStore {
  /** The roster as last saved. It is called at every match, so return the same object while nothing has changed. */
  load(): ObservableInput<Roster>;
  /**
   * Saves what `change` makes of the latest roster, with no other writer in between, and gives the result.
   * `change` may be called again, as after a conflict. If it throws, nothing is saved.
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
    concatMap(() => load$(store)),
    distinctUntilChanged(),
  );
}

export function load$(store: RosterStore): Observable<Roster> {
  return answer$(() => checkedStore(store).load());
}

export function update$(store: RosterStore, change: (roster: Roster) => Roster): Observable<Roster> {
  return answer$(() => checkedStore(store).update(change));
}

function answer$(ask: () => ObservableInput<Roster>): Observable<Roster> {
  return defer(ask).pipe(
    take(1),
    throwIfEmpty(() => new SensorError('invalid-argument', 'The store gave no roster.')),
  );
}

const Store = t.type({ load: Method, update: Method });

function checkedStore(store: RosterStore): RosterStore {
  if (Store.is(store)) return store;
  throw new SensorError('invalid-argument', 'This flow needs a store, such as `memoryStore()` or `fileStore(path)`.');
}
