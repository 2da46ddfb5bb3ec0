import * as E from '#either';
import { concat, concatMap, every, filter, from, map, of, repeat, take, tap, type Observable } from 'rxjs';
import { askOptional$, cannot, Lack, module$, readConsistently$, type Module, type Turn } from '../link/index.js';
import * as CODE from '../protocol/codes.js';
import type { FeatureBuffer } from '../protocol/command.js';
import { refusal, SLOT_STATE_CODES } from '../protocol/confirmation.js';
import { core } from '../protocol/core-commands.js';
import { learntOf, type Learnt } from './evidence.js';
import { report$ } from './report.js';
import { foundIn$ } from './search.js';
import { firstSlots, gapsIn } from './slots.js';

const EMPTY_CODES = [CODE.unreadableSlot, ...SLOT_STATE_CODES];
/** How many slots that are probably empty are tried, to see whether LoadChar refuses one. */
const PROBES = 8;

/**
 * Loads a slot into a buffer. Emits false if the slot is empty or unreadable, and fails with `unsupported` if the module
 * lacks LoadChar. Some modules load an empty slot without complaint, so there Search must find the template in it too.
 */
export function load$(turn: Turn, slot: number, buffer: FeatureBuffer = 1): Observable<boolean> {
  return module$(turn).pipe(
    concatMap((module) =>
      loadChar$(turn, slot, buffer).pipe(
        concatMap((loaded) => {
          const known = learntOf(module);
          if (!loaded || loadsExactly(module)) return of(loaded);
          if (known.loading) return foundIn$(turn, buffer, slot).pipe(map((found) => found !== false));
          return probe$(turn, module, buffer).pipe(
            tap((loading) => (known.loading = loading)),
            concatMap(() => load$(turn, slot, buffer)),
            // The slot has just loaded, so a refusal may be the probe's, doubled.
            concatMap((used) => (used ? of(true) : readConsistently$(turn, load$(turn, slot, buffer)))),
          );
        }),
      ),
    ),
  );
}

/** Whether LoadChar's OK is known to mean that the slot's own template is in the buffer. */
export function loadsExactly(module: Module): boolean {
  const { loading = 'unproven' } = learntOf(module);
  return loading !== 'unproven';
}

/** Asks the slot itself, with the care that is due before a write. One failed read does not make it empty. */
export function isUsed$(turn: Turn, slot: number): Observable<boolean> {
  return readConsistently$(turn, load$(turn, slot).pipe(concatMap((used) => (used ? of(true) : load$(turn, slot)))));
}

function loadChar$(turn: Turn, slot: number, buffer: FeatureBuffer): Observable<boolean> {
  return askOptional$(turn, core.loadChar, { buffer, slot }, { usual: [...EMPTY_CODES, CODE.beyondLibrary] }).pipe(
    map((answer) => {
      if (answer instanceof Lack) throw cannot('Slots cannot be read.', answer, 'Enrolling and matching still work.');
      if (E.isRight(answer) || EMPTY_CODES.includes(answer.left)) return E.isRight(answer);
      throw refusal(core.loadChar, answer.left, { slot });
    }),
  );
}

/** Tries the last slots, and then some that the index calls free. */
function probe$(
  turn: Turn,
  { parameters: { capacity } }: Module,
  buffer: FeatureBuffer,
): Observable<Learnt['loading']> {
  const refused$ = (slot: number): Observable<boolean> =>
    askOptional$(turn, core.loadChar, { buffer, slot }, { hint: true }).pipe(
      map((answer) => !(answer instanceof Lack) && E.isLeft(answer) && answer.left !== CODE.beyondLibrary),
      repeat(2),
      every(Boolean),
    );
  const among$ = (slots: readonly number[]): Observable<'exact'> =>
    from(slots.slice(-PROBES).reverse()).pipe(
      concatMap(refused$),
      filter(Boolean),
      map(() => 'exact'),
    );
  const byIndex$ = report$(turn).pipe(
    concatMap(({ indexed }) => (indexed.length === capacity ? of('full' as const) : among$(gapsIn(indexed, capacity)))),
  );
  return concat(among$(firstSlots(capacity)), byIndex$, of('unproven' as const)).pipe(take(1));
}
