import {
  catchError,
  concatMap,
  defaultIfEmpty,
  EMPTY,
  every,
  filter,
  from,
  map,
  of,
  take,
  throwError,
  type Observable,
} from 'rxjs';
import {
  identify$,
  results,
  watchIdentify$,
  type DetailedPress,
  type Hit,
  type IdentifyOptions,
  type Matched,
  type NoMatch,
  type Prompt,
  type Sensor,
  type SlotRange,
  type StoredTemplate,
  type Verdict,
  type WatchIdentifyOptions,
} from '../index.js';
import { hasCode } from '../protocol/error.js';
import { lookalikesOf, ownerOf, ownersIn, type Owner } from './owners.js';
import { personOf, type Finger, type Person } from './roster.js';
import { load$, type RosterStore } from './store.js';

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
  return named$(store, options, (accept) => identify$(sensor, { ...options, accept }));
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
  return named$(store, options, (accept) => watchIdentify$(sensor, { ...options, accept }));
}

/** The roster is loaded first, so that nobody is asked to press for a store that does not open. */
function named$(
  store: RosterStore,
  { firstSlot = 0, lastSlot = Infinity }: SlotRange,
  flow: (accept: (hit: Hit) => Observable<boolean>) => Observable<Prompt | Verdict>,
): Observable<Prompt | PersonVerdict> {
  return load$(store).pipe(
    concatMap(() => {
      // A `matched` comes straight after the answer that accepted it.
      let owner: Owner | undefined;
      const accept = (hit: Hit): Observable<boolean> => {
        const others$ = hit.others$.pipe(filter(({ slot }) => slot >= firstSlot && slot <= lastSlot));
        return ownerOfHit$(store, { ...hit, others$ }).pipe(map((found) => (owner = found) !== undefined));
      };
      return flow(accept).pipe(
        map((event): Prompt | PersonVerdict => {
          if (event.type !== 'matched') return event;
          return owner ? { ...event, person: personOf(owner.person) } : { type: 'no-match' };
        }),
      );
    }),
  );
}

type Content = Pick<Hit, 'data' | 'fits$' | 'others$'>;

/** Whose finger a hit is, also if it is an altered copy that no sync has seen. */
export function ownerOfHit$(store: RosterStore, hit: Content): Observable<Owner | undefined> {
  return load$(store).pipe(
    concatMap((roster) => {
      const owner = ownerOf(roster, hit.data);
      if (owner) return of(owner);
      // Another enrolment of the finger can look like an altered copy, so a slot that is known to be theirs comes first.
      const isBest$ = hit.others$.pipe(every(({ data }) => typeof ownerOf(roster, data) !== 'object'));
      return originalOf$(ownersIn(roster), hit).pipe(
        concatMap((finger) => isBest$.pipe(concatMap((best) => (best ? of(finger) : EMPTY)))),
        // The comparison takes long enough for a removal or a new name to be saved.
        concatMap(({ template }) => load$(store).pipe(map((latest) => ownerOf(latest, template)))),
        defaultIfEmpty(undefined),
      );
    }),
    map((owner) => (owner === 'removed' ? undefined : owner)),
  );
}

/** Emits the finger that a slot holds an altered copy of, if one has nearly its bytes and the module finds them the same. */
export function originalOf$(candidates: readonly Owner[], content: Content): Observable<Finger> {
  return from(lookalikesOf(candidates, content.data)).pipe(
    concatMap((finger) =>
      content.fits$(finger.template).pipe(
        filter(Boolean),
        map(() => finger),
        // The module takes no template of another model's size.
        catchError((error: unknown) => (hasCode(error, 'invalid-argument') ? EMPTY : throwError(() => error))),
      ),
    ),
    take(1),
  );
}

/** A slot that has been read, with no finger on the glass to compare. */
export function contentOf(sensor: Sensor, { slot, data }: StoredTemplate): Content {
  const fits$ = (template: Uint8Array): Observable<boolean> =>
    identify$(sensor, { template, firstSlot: slot, lastSlot: slot }).pipe(
      results(),
      map(({ type }) => type === 'matched'),
    );
  return { data, fits$, others$: EMPTY };
}
