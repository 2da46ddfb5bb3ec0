import {
  catchError,
  concatMap,
  defer,
  distinctUntilChanged,
  EMPTY,
  tap,
  map,
  mergeWith,
  of,
  Subject,
  take,
  throwError,
  throwIfEmpty,
  type Observable,
  type ObservableInput,
} from 'rxjs';
import * as t from 'io-ts';
import { callback$, type Turn } from '../link/index.js';
import { Method } from '../protocol/check.js';
import { SensorError } from '../protocol/error.js';
import { dropsRule, hasRules } from './access/rules.js';
import { idsOf } from './merge.js';
import { emptyRoster, fingersOf, MAX_REMOVED, revised, type Roster } from './roster.js';

/** Where a roster lives. Its methods may return promises or observables. */
export interface RosterStore {
  /** The roster as last saved, within 10 s. It is called at every match, so return the same object while nothing has changed. */
  load(): ObservableInput<Roster>;
  /**
   * Saves what `change` makes of the latest roster, with no other writer in between, and gives the result.
   * `change` may be called again, as after a conflict. If it throws, nothing is saved. It has 20 s.
   */
  update(change: (roster: Roster) => Roster): ObservableInput<Roster>;
  /** Emits when the roster may have changed. {@link roster$} needs it, and {@link keepSynced$} looks for itself without it. */
  readonly changes$?: Observable<unknown>;
}

/** The rosters that a store has made because its file was missing. */
export const CREATED = new WeakSet<Roster>();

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
  readonly update$: (change: (roster: Roster) => Roster) => Observable<Roster>;
}

/** With a turn, the time and its limits are that sensor's. */
export function timed(store: RosterStore, turn?: Turn): TimedStore {
  const load$ = callback$(turn, 'load', () => checkedStore(store).load()).pipe(firstRoster);
  const update$ = (change: (roster: Roster) => Roster): Observable<Roster> => {
    let failure: unknown;
    let given: Roster | undefined;
    // A change that has been reported as failed is not made when the store gets round to it.
    const inTime = (roster: Roster): Roster => (failure ? roster : (given = change(roster)));
    return callback$(turn, 'update', () => checkedStore(store).update(inTime)).pipe(
      tap({ error: (error: unknown) => (failure = error) }),
      firstRoster,
      concatMap((saved) => (given ? keeping$(given, load$).pipe(map(() => saved)) : of(saved))),
    );
  };
  return { load$, update$: (change) => defer(() => update$(change)) };
}

class Dropped extends SensorError {
  constructor(what: string, hint: string) {
    super('unsupported', `The store has dropped a ${what}, so that ${what} has no effect.`, { hint });
  }
}

/** A store that was written for an earlier release may have no place for rules or numbers. */
function keeping$(given: Roster, load$: Observable<Roster>): Observable<unknown> {
  const numbered = idsOf(given.people.filter(({ number }) => number));
  if (!given.accessRules && !hasRules(given) && numbered.size === 0) return of(given);
  return load$.pipe(
    tap((kept) => {
      if (kept === given) return;
      if (dropsRule(given, kept))
        throw new Dropped('rule', 'Have the store keep `accessRules`, on the roster and on each person.');
      if (kept.people.some(({ id, number }) => number === undefined && numbered.has(id)))
        throw new Dropped('number', "Have the store keep each person's `number`.");
    }),
  );
}

/** Saves a change that adds people or fingers with their rules. If the store drops the rules, it takes them out again. */
export function updateWhole$(store: TimedStore, change: (roster: Roster) => Roster): Observable<Roster> {
  const idsIn = ({ people }: Roster): Set<string> => idsOf([...people, ...fingersOf(people)]);
  let versions: readonly [Roster, Roster] | undefined;
  const undo = (roster: Roster): Roster => {
    const [before, after] = (versions ?? [roster, roster]).map(idsIn);
    const stays = ({ id }: { readonly id: string }): boolean => before?.has(id) === true || !after?.has(id);
    const dropped = fingersOf(roster.people).filter((finger) => !stays(finger));
    return revised(roster, {
      people: roster.people.filter(stays).map((person) => ({ ...person, fingers: person.fingers.filter(stays) })),
      // With no digests, since an adopted template must stay in its module.
      removed: [...roster.removed, ...dropped.map(({ id }) => ({ id, digests: [] }))].slice(-MAX_REMOVED),
    });
  };
  return store
    .update$((roster) => (versions = [roster, change(roster)])[1])
    .pipe(
      catchError((error: unknown) => {
        const fail$ = throwError(() => error);
        return error instanceof Dropped ? store.update$(undo).pipe(concatMap(() => fail$)) : fail$;
      }),
    );
}

function firstRoster(answer$: Observable<Roster>): Observable<Roster> {
  return answer$.pipe(
    take(1),
    throwIfEmpty(() => new SensorError('invalid-argument', 'The store gave no roster.')),
  );
}

const Store = t.type({ load: Method, update: Method });

export function checkedStore(store: RosterStore): RosterStore {
  if (Store.is(store)) return store;
  throw new SensorError('invalid-argument', 'This flow needs a store, such as `memoryStore()` or `fileStore(path)`.');
}
