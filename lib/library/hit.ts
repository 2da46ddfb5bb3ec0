import {
  catchError,
  concatMap,
  defer,
  filter,
  map,
  of,
  take,
  takeLast,
  tap,
  throwError,
  throwIfEmpty,
  type Observable,
  type ObservableInput,
} from 'rxjs';
import { isRetry, type Matched, type NoMatch, type Retry, type Verdict } from '../events.js';
import { andThen, callback$, type Turn } from '../link/index.js';
import { Method } from '../protocol/check.js';
import { SensorError } from '../protocol/error.js';
import type { StoredTemplate } from './library.js';
import { fits$, readLoaded$ } from './read.js';
import { foundIn$, searchRanges$ } from './search.js';
import { loadChar$, type SlotRange } from './slots.js';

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
   * the sensor is held until the answer comes, so run no flow in here. It has 15 s: see `timeouts.callback`.
   */
  readonly accept?: ((hit: Hit) => ObservableInput<boolean>) | undefined;
}

export type Accept = Required<AcceptOptions>['accept'];

export const ACCEPT_OPTIONS = { accept: Method };

/** A hit, with the turn that found it. */
export class Found implements Hit {
  readonly #turn: Turn;
  readonly fits$ = (template: Uint8Array): Observable<boolean> => fits$(this.#turn, this.slot, template);
  readonly others$ = defer(() => others$(this.#turn, this.slot));

  constructor(
    turn: Turn,
    readonly slot: number,
    readonly score: number,
    readonly data: Uint8Array,
  ) {
    this.#turn = turn;
  }

  static turnOf(hit: Hit): Turn {
    if (hit instanceof Found) return hit.#turn;
    throw new SensorError('invalid-argument', 'That is not a hit which a flow has found.');
  }
}

/** Search has shown that the slot is used, so LoadChar needs no check. */
function readFound$(turn: Turn, slot: number): Observable<Uint8Array | undefined> {
  return readLoaded$(turn, slot, 2, loadChar$(turn, slot, 2, true));
}

function others$(turn: Turn, slot: number): Observable<StoredTemplate> {
  const read$ = (other: number): Observable<StoredTemplate> =>
    readFound$(turn, other).pipe(concatMap((data) => (data ? [{ slot: other, data }] : [])));
  return searchRanges$(turn, () => [{}], undefined, 1, slot).pipe(
    // The searches must be over before the first read begins.
    takeLast(Infinity),
    concatMap((other) => (isRetry(other) ? [] : read$(other.slot))),
  );
}

/** Reads the slot that buffer 1 was found in. It emits `undefined` for one that has become unreadable. */
export function readHit$(turn: Turn, { slot, score }: Matched): Observable<Found | undefined> {
  const counts = turn.countFromNow();
  // A fault since the Search may have hidden a swap, and another module's slot holds another person.
  const sameModule$ = defer(() => (counts().outages + counts().strays === 0 ? of(true) : foundIn$(turn, 1, slot)));
  return readFound$(turn, slot).pipe(
    concatMap((data) =>
      sameModule$.pipe(
        map((same) => {
          if (same === false) throw new SensorError('buffer-lost', `Slot ${slot} no longer matches the finger.`);
          return data && new Found(turn, slot, score, data);
        }),
      ),
    ),
  );
}

export function accepts$(accept: Accept, hit: Found | undefined): Observable<boolean> {
  if (!hit) return of(false);
  const turn = Found.turnOf(hit);
  return callback$(turn, 'accept', () => accept(hit)).pipe(
    take(1),
    // A command that `accept` has begun must end before the next.
    catchError((error: unknown) => turn.take$(() => throwError(() => error))),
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
    return searchRanges$(turn, () => [range], judge$).pipe(
      filter((event) => !(isRetry(event) && live && unknownSlot !== undefined)),
      andThen(() => [noMatch(unknownSlot)]),
      take(1),
    );
  });
}

export function noMatch(unknownSlot: number | undefined): NoMatch {
  return { type: 'no-match', ...(unknownSlot !== undefined && { unknownSlot }) };
}
