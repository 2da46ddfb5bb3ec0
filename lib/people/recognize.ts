import {
  catchError,
  concatMap,
  defaultIfEmpty,
  defer,
  EMPTY,
  every,
  filter,
  map,
  of,
  tap,
  throwError,
  type Observable,
} from 'rxjs';
import {
  identify$,
  watchIdentify$,
  type DetailedPress,
  type Hit,
  type IdentifyOptions,
  type Matched,
  type NoMatch,
  type Prompt,
  type Sensor,
  type SlotRange,
  type Verdict,
  type WatchIdentifyOptions,
} from '../index.js';
import { Found, libraryOf, type StoredTemplate, isInRange } from '../library/index.js';
import { turnOf, type Turn } from '../link/index.js';
import { hasCode } from '../protocol/error.js';
import { candidatesFor, originalOf$, ownerInSlot, renewal } from './copies.js';
import { ownerOf, ownersIn, type Owner } from './owners.js';
import { personOf, type Person } from './roster.js';
import { timed, type RosterStore, type TimedStore } from './store.js';

/** The finger is that of someone on the roster. */
export interface PersonMatched extends Matched {
  /** Whose it is. */
  readonly person: Person;
}

/** Who it is. A `no-match` has `unknownSlot` if the finger is in a slot, but unnamed or removed. */
export type PersonVerdict = PersonMatched | NoMatch;

/** What {@link watchPeople$} emits with `detailed`. */
export type DetailedPersonPress = Exclude<DetailedPress, Matched> | (Extract<DetailedPress, Matched> & PersonMatched);

/**
 * As `identify$`, and only someone on the roster is `matched`. The name comes from the template that the slot holds at
 * that moment, and never from its number.
 *
 * @example
 * ```ts
 * const verdict = await toPromise(identifyPerson$(sensor, store));
 * if (verdict.type === 'matched') console.log(verdict.person.name);
 * ```
 */
export function identifyPerson$(
  sensor: Sensor,
  store: RosterStore,
  options: Omit<IdentifyOptions, 'accept'> = {},
): Observable<Prompt | PersonVerdict> {
  return named$(sensor, store, options, false, (accept) => identify$(sensor, { ...options, accept }));
}

/** As the plain watcher, and it also emits one `retry` for a poor press. Every event has `capturedAt`. */
export function watchPeople$(
  sensor: Sensor,
  store: RosterStore,
  options: Omit<WatchIdentifyOptions, 'accept'> & { readonly detailed: true },
): Observable<DetailedPersonPress>;
/** As `watchIdentify$`, and only someone on the roster is `matched`. A removal holds from the next press. */
export function watchPeople$(
  sensor: Sensor,
  store: RosterStore,
  options?: Omit<WatchIdentifyOptions, 'accept'> & { readonly detailed?: false | undefined },
): Observable<PersonVerdict>;
export function watchPeople$(
  sensor: Sensor,
  store: RosterStore,
  options: Omit<WatchIdentifyOptions, 'accept'> = {},
): Observable<Prompt | PersonVerdict> {
  return named$(sensor, store, options, true, (accept) => watchIdentify$(sensor, { ...options, accept }));
}

/** The roster is loaded first, so that nobody is asked to press for a store that does not open. */
function named$(
  sensor: Sensor,
  rosterStore: RosterStore,
  range: SlotRange,
  watching: boolean,
  flow: (accept: (hit: Hit) => Observable<boolean>) => Observable<Prompt | Verdict>,
): Observable<Prompt | PersonVerdict> {
  return defer(() => {
    const store = timed(rosterStore, turnOf(sensor));
    // A `matched` comes straight after the answer that accepted it.
    let owner: Owner | undefined;
    const accept = (hit: Hit): Observable<boolean> => {
      const turn = Found.turnOf(hit);
      const note = ({ slot, data }: StoredTemplate): void => libraryOf(turn).noteTemplate(slot, data);
      note(hit);
      const others$ = hit.others$.pipe(
        tap(note),
        filter(({ slot }) => isInRange(slot, range)),
      );
      return ownerOfHit$(turn, store, { ...hit, others$ }, renewal(turn, hit)).pipe(
        map((found) => (owner = found) !== undefined),
      );
    };
    return store.load$.pipe(
      // A watcher tries a slow store again at each press.
      catchError((error: unknown) =>
        watching && hasCode(error, 'callback-timeout') ? of(0) : throwError(() => error),
      ),
      concatMap(() => flow(accept)),
      map((event): Prompt | PersonVerdict => {
        if (event.type !== 'matched') return event;
        return owner ? { ...event, person: personOf(owner.person) } : { type: 'no-match' };
      }),
    );
  });
}

/** Whose finger a hit is, also if it is a copy that the roster has no record of. `onNewCopy` hears the original of such a one. */
export function ownerOfHit$(
  turn: Turn,
  store: TimedStore,
  hit: Omit<Hit, 'score'>,
  onNewCopy?: (original: Uint8Array) => void,
): Observable<Owner | undefined> {
  return store.load$.pipe(
    concatMap((roster) => {
      const owner = ownerInSlot(turn, roster, hit);
      if (owner === 'removed' || ownerOf(roster, hit.data)) return of(owner);
      const living = candidatesFor(turn, roster, hit, ownersIn(roster)).filter(
        (one) => ownerOf(roster, one) !== 'removed',
      );
      // Another enrolment of the finger can look like a copy, so a slot that is recorded as theirs comes first.
      const isBest$ = hit.others$.pipe(every(({ data }) => typeof ownerOf(roster, data) !== 'object'));
      return (owner ? of(owner.finger.template) : originalOf$(living, (template) => hit.fits$(template))).pipe(
        concatMap((original) => isBest$.pipe(concatMap((best) => (best ? of(original) : EMPTY)))),
        tap((original) => owner ?? onNewCopy?.(original)),
        // The comparison takes long enough for a removal or a new name to be saved.
        concatMap((original) => store.load$.pipe(map((latest) => ownerOf(latest, original)))),
        defaultIfEmpty(undefined),
      );
    }),
    map((owner) => (owner === 'removed' ? undefined : owner)),
  );
}
