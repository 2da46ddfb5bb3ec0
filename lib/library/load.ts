import * as E from '#either';
import {
  catchError,
  concat,
  concatMap,
  defer,
  every,
  filter,
  from,
  map,
  of,
  repeat,
  take,
  tap,
  type Observable,
} from 'rxjs';
import { askOptional$, isConfirmed$, Lack, TRIES, tryUpTo$, type Turn } from '../link/index.js';
import * as CODE from '../protocol/codes.js';
import type { FeatureBuffer } from '../protocol/command.js';
import { core } from '../protocol/core-commands.js';
import { SensorError } from '../protocol/error.js';
import { libraryOf } from './library.js';
import { report$ } from './report.js';
import { foundIn$ } from './search.js';
import { firstSlots, gapsIn, loadChar$ } from './slots.js';

/** How many slots that are probably empty are tried, to see whether LoadChar refuses one. */
const PROBES = 8;

/**
 * Loads a slot into a buffer. Emits false if the slot is empty or unreadable, and fails with `unsupported` if the module
 * lacks LoadChar. Some modules load an empty slot without complaint, so there Search must find the template in it too.
 */
export function load$(turn: Turn, slot: number, buffer: FeatureBuffer = 1, checked = false): Observable<boolean> {
  return loadChar$(turn, slot, buffer, checked).pipe(
    catchError((error: unknown) => {
      // Some modules may number their slots from 1, so a slot at either end that they lack counts as empty.
      const isBeyond = error instanceof SensorError && error.confirmation === CODE.beyondLibrary;
      if (!isBeyond || (slot > 0 && slot !== turn.capacity)) throw error;
      if (slot === 0) libraryOf(turn).learn('starts-at-one');
      return of(false);
    }),
    concatMap((loaded) => {
      const library = libraryOf(turn);
      if (!loaded || loadsExactly(turn)) return of(loaded);
      if (library.has('may-load-empty-slots'))
        return foundIn$(turn, buffer, slot).pipe(
          tap((found) => found ?? library.learn('guessed-slot')),
          map((found) => found !== false),
        );
      return probe$(turn, buffer).pipe(
        tap((trait) => library.learn(trait)),
        concatMap(() => load$(turn, slot, buffer)),
      );
    }),
  );
}

/** Whether LoadChar's OK is known to mean that the slot's own template is in the buffer. */
export function loadsExactly(turn: Turn): boolean {
  return libraryOf(turn).has('refuses-empty-slots') || libraryOf(turn).has('full');
}

/** As {@link load$}, where the answer is all that is wanted. Nothing else would show an OK to be a stray, so a ping does. */
export function loads$(turn: Turn, slot: number, buffer?: FeatureBuffer): Observable<boolean> {
  const attempt$ = load$(turn, slot, buffer).pipe(
    concatMap((loaded) => (loaded ? isConfirmed$(turn).pipe(filter(Boolean)) : of(false))),
  );
  const stray = (): SensorError => new SensorError('line-fault', 'Replies keep coming out of step.');
  return tryUpTo$(TRIES.read, stray, () => attempt$);
}

/** Asks the slot itself, with the care that is due before a write. One failed read does not make it empty. */
export function isUsed$(turn: Turn, slot: number, buffer?: FeatureBuffer): Observable<boolean> {
  return loads$(turn, slot, buffer).pipe(concatMap((used) => (used ? of(true) : loads$(turn, slot, buffer))));
}

/** As {@link isUsed$}, for a count: where neither LoadChar nor Search can tell, the index does, and not caution. */
export function seemsUsed$(turn: Turn, slot: number): Observable<boolean> {
  const byIndex$ = report$(turn).pipe(map(({ indexed, complete }) => !complete || indexed.includes(slot)));
  const found$ = foundIn$(turn, 1, slot).pipe(concatMap((found) => (found === undefined ? byIndex$ : of(true))));
  return isUsed$(turn, slot).pipe(concatMap((used) => (used && !loadsExactly(turn) ? found$ : of(used))));
}

/** Tries the last slots, and then some that the index calls free. */
function probe$(
  turn: Turn,
  buffer: FeatureBuffer,
): Observable<'refuses-empty-slots' | 'may-load-empty-slots' | 'full'> {
  let slots = turn.capacity;
  const refused$ = (slot: number): Observable<boolean> =>
    askOptional$(turn, core.loadChar, { buffer, slot }, { quick: true }).pipe(
      map((answer) => (answer instanceof Lack || E.isRight(answer) ? undefined : answer.left)),
      // A library whose slots start at 1 is full without slot 0.
      tap((code) => slot === 0 && code === CODE.beyondLibrary && (slots = turn.capacity - 1)),
      repeat(2),
      every((code) => code !== undefined && code !== CODE.beyondLibrary),
    );
  const among$ = (some: readonly number[]): Observable<'refuses-empty-slots'> =>
    from(some.slice(-PROBES).reverse()).pipe(
      concatMap(refused$),
      filter(Boolean),
      map(() => 'refuses-empty-slots'),
    );
  return concat(
    among$(firstSlots(turn.capacity)),
    report$(turn).pipe(
      concatMap(({ indexed, capacity }) =>
        concat(
          among$(gapsIn(indexed, capacity)),
          defer(() => of(indexed.length === slots ? ('full' as const) : ('may-load-empty-slots' as const))),
        ),
      ),
    ),
  ).pipe(take(1));
}
