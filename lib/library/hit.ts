import {
  concat,
  concatAll,
  concatMap,
  defer,
  EMPTY,
  filter,
  map,
  of,
  take,
  tap,
  throwIfEmpty,
  toArray,
  type Observable,
  type ObservableInput,
} from 'rxjs';
import { isRetry, type Matched, type NoMatch, type Retry, type Verdict } from '../events.js';
import { downloadTemplate$, type Turn } from '../link/index.js';
import { Method } from '../protocol/check.js';
import { SensorError } from '../protocol/error.js';
import type { SlotRange } from './options.js';
import type { StoredTemplate } from './read-all.js';
import { readSlot$ } from './read.js';
import { compare$, foundIn$, searchRanges$ } from './search.js';

/** A slot that Search has found, with what it holds at that moment. */
export interface Hit extends Omit<Matched, 'type'> {
  /** The slot's template. */
  readonly data: Uint8Array;
  /** Whether the finger also fits another template. Use it only inside `accept`. */
  fits$(template: Uint8Array): Observable<boolean>;
  /** The other slots that the finger fits, if the module allows more searches. Use it only inside `accept`. */
  readonly others$: Observable<StoredTemplate>;
}

/** For a program that goes by what a slot holds, and not by its number. */
export interface AcceptOptions {
  /**
   * Says whether a hit counts. If not, the search goes on in the other slots. Reading the slot takes about 0.1 s, and
   * the sensor is held until the answer comes, so run no flow in here.
   */
  readonly accept?: ((hit: Hit) => ObservableInput<boolean>) | undefined;
}

export type Accept = Required<AcceptOptions>['accept'];

export const ACCEPT_OPTIONS = { accept: Method };

/** Reads the slot that buffer 1 was found in. It emits `undefined` for one that has become unreadable. */
export function readHit$(turn: Turn, { slot, score }: Matched): Observable<Hit | undefined> {
  const fits$ = (template: Uint8Array): Observable<boolean> =>
    concat(downloadTemplate$(turn, 2, template), compare$(turn)).pipe(map((event) => event.type === 'matched'));
  const others$ = of<SlotRange[]>({ lastSlot: slot - 1 }, { firstSlot: slot + 1 }).pipe(
    concatMap((range) =>
      searchRanges$(
        turn,
        () => [range],
        () => of(true),
      ),
    ),
    // The searches must be over before the first read begins.
    toArray(),
    concatAll(),
    concatMap((other) =>
      isRetry(other)
        ? EMPTY
        : readSlot$(turn, other.slot, 2).pipe(concatMap((data) => (data ? of({ slot: other.slot, data }) : EMPTY))),
    ),
  );
  // A fault since the Search may have hidden a swap, and another module's slot holds another person.
  const sameModule$ = defer(() => (turn.buffers.isValid(1) ? of(true) : foundIn$(turn, 1, slot)));
  return readSlot$(turn, slot, 2).pipe(
    concatMap((data) =>
      sameModule$.pipe(
        map((same) => {
          if (same === false) throw new SensorError('buffer-lost', `Slot ${slot} no longer matches the finger.`);
          return data && { slot, score, data, fits$, others$ };
        }),
      ),
    ),
  );
}

export function accepts$(accept: Accept, hit: Hit | undefined): Observable<boolean> {
  if (!hit) return of(false);
  return defer(() => accept(hit)).pipe(
    take(1),
    throwIfEmpty(() => new SensorError('invalid-argument', '`accept` gave no answer.')),
    // Only `true` opens a door, whatever a program without types returns.
    map((answer: unknown) => answer === true),
  );
}

/**
 * Searches for buffer 1 until a hit is accepted. On a module that allows no second Search, a `live` finger ends as
 * `no-match`, since another press would find the same slot.
 */
export function lookUpAccepted$(
  turn: Turn,
  range: SlotRange,
  accept: Accept,
  live: boolean,
): Observable<Verdict | Retry> {
  return defer(() => {
    let unknownSlot: number | undefined;
    const judge$ = (found: Matched): Observable<boolean> =>
      readHit$(turn, found).pipe(
        concatMap((hit) => accepts$(accept, hit)),
        tap((accepted) => accepted || (unknownSlot ??= found.slot)),
      );
    return concat(
      searchRanges$(turn, () => [range], judge$).pipe(
        filter((event) => !(isRetry(event) && live && unknownSlot !== undefined)),
      ),
      defer(() => of(noMatch(unknownSlot))),
    ).pipe(take(1));
  });
}

export function noMatch(unknownSlot: number | undefined): NoMatch {
  return { type: 'no-match', ...(unknownSlot !== undefined && { unknownSlot }) };
}
