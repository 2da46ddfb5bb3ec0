import * as t from 'io-ts';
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
import { checked, optional } from '../protocol/check.js';
import { asSensorError, hasCode } from '../protocol/error.js';
import { decider, type DenialReason } from './access/decide.js';
import { DoorId } from './codecs.js';
import { candidatesFor, originalOf$, ownerInSlot, renewal } from './copies.js';
import { ownerOf, ownersIn, type Owner } from './owners.js';
import { personOf, type Person } from './roster.js';
import { timed, type RosterStore, type TimedStore } from './store.js';

/** The finger is that of someone on the roster who may come in. */
export interface PersonMatched extends Matched {
  /** Whose it is. */
  readonly person: Person;
}

/** The finger is nobody's, or that of someone who may not come in. */
export interface PersonNoMatch extends NoMatch {
  /** Present for someone whom the rules keep out. */
  readonly denied?: { readonly reason: DenialReason; readonly person: Person };
}

/** Where a finger is pressed. */
export interface DoorOption {
  /** The door's id. Without one, only the groups that cover all doors count. */
  readonly door?: string | undefined;
}

/** Who it is. A `no-match` has `unknownSlot` if the finger is in a slot, but unnamed or removed. */
export type PersonVerdict = PersonMatched | PersonNoMatch;

/** What {@link watchPeople$} emits with `detailed`. */
export type DetailedPersonPress =
  Extract<DetailedPress, { type: 'retry' }> | (PersonVerdict & Pick<DetailedPress, 'capturedAt'>);

/**
 * As `identify$`, and only someone who may come in is `matched`. The name comes from the template that the slot holds at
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
  options: Omit<IdentifyOptions, 'accept'> & DoorOption = {},
): Observable<Prompt | PersonVerdict> {
  return named$(sensor, store, options, false, (all) => identify$(sensor, all));
}

/** As the plain watcher, but with `detailed` a poor press gives one `retry`, and every event has `capturedAt`. */
export function watchPeople$<Detailed extends boolean | undefined = false>(
  sensor: Sensor,
  store: RosterStore,
  options: Omit<WatchIdentifyOptions, 'accept'> & DoorOption & { readonly detailed?: Detailed | undefined },
): Observable<Detailed extends true ? DetailedPersonPress : PersonVerdict>;
/** As `watchIdentify$`, and only someone who may come in is `matched`. A removal or a rule holds from the next press. */
export function watchPeople$(
  sensor: Sensor,
  store: RosterStore,
  options?: Omit<WatchIdentifyOptions, 'accept'> & DoorOption & { readonly detailed?: false | undefined },
): Observable<PersonVerdict>;
export function watchPeople$(
  sensor: Sensor,
  store: RosterStore,
  options: Omit<WatchIdentifyOptions, 'accept'> & DoorOption = {},
): Observable<Prompt | PersonVerdict> {
  return named$(sensor, store, options, true, (all) => watchIdentify$(sensor, all));
}

/** The roster is loaded first, so that nobody is asked to press for a store that does not open. */
function named$(
  sensor: Sensor,
  rosterStore: RosterStore,
  options: SlotRange & DoorOption,
  watching: boolean,
  flow: (options: SlotRange & Pick<IdentifyOptions, 'accept'>) => Observable<Prompt | Verdict>,
): Observable<Prompt | PersonVerdict> {
  return defer(() => {
    const { door, ...range } = { ...options };
    checked(t.type({ door: optional(DoorId) }), { door });
    const store = timed(rosterStore, turnOf(sensor));
    // A `matched` comes straight after the answer that accepted it. Someone who is denied is accepted too, or their
    // finger would be tried against other people's slots.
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
      // A watcher tries a slow or failing store again at each press.
      catchError((error: unknown) =>
        watching && hasCode(asSensorError(error), 'callback-timeout', 'callback-failed')
          ? of(0)
          : throwError(() => error),
      ),
      concatMap(() => flow({ ...range, accept })),
      map((event): Prompt | PersonVerdict => {
        if (event.type !== 'matched') return event;
        if (!owner) return { type: 'no-match' };
        const person = personOf(owner.person);
        const reason = decider(owner.roster, door, turnOf(sensor).scheduler.now())(owner.person);
        if (reason === undefined) return { ...event, person };
        const capture = 'capturedAt' in event && { capturedAt: event.capturedAt };
        return { type: 'no-match', denied: { reason, person }, ...capture };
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
