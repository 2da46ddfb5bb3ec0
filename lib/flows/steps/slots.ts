import * as E from '#either';
import { concatMap, defer, map, of, type Observable } from 'rxjs';
import { ask$, run$ } from '../../link/ask.js';
import type { Turn } from '../../link/turn.js';
import type { FeatureBuffer } from '../../protocol/command.js';
import { commands } from '../../protocol/commands.js';
import { CODE, refusal, SLOT_STATE_CODES } from '../../protocol/confirmation.js';
import { SensorError } from '../../protocol/error.js';

const MAX_PASSES = 6;

export function checkSlot(slot: number, capacity: number): void {
  if (slot < capacity) return;
  throw new SensorError('invalid-argument', `There is no slot ${slot}: this module has slots 0 to ${capacity - 1}.`, {
    slot,
  });
}

export function slotEmpty(slot: number): SensorError {
  return new SensorError('slot-empty', `Slot ${slot} is empty.`, { slot, confirmation: CODE.unreadableSlot });
}

export function count$(turn: Turn): Observable<number> {
  return run$(turn, commands.templeteNum, {}).pipe(map(({ count }) => count));
}

/** Loads a slot into a buffer. Emits false if the slot is empty or unreadable. */
export function load$(turn: Turn, slot: number, buffer: FeatureBuffer = 1): Observable<boolean> {
  return ask$(turn, commands.loadChar, { buffer, slot }).pipe(
    map((answer) => {
      if (E.isRight(answer)) return true;
      if (answer.left === CODE.unreadableSlot || SLOT_STATE_CODES.includes(answer.left)) return false;
      throw refusal(commands.loadChar, answer.left, { slot });
    }),
  );
}

/**
 * For a run of reads whose replies all look alike, so that one reply too many would shift the rest unseen. It ends
 * the run with a reply of another shape, and repeats it until a pass had no extra reply or two passes agree.
 */
export function steady$<T>(
  turn: Turn,
  reads$: Observable<T>,
  same: (a: T, b: T) => boolean = Object.is,
): Observable<T> {
  const pass$ = (earlier: readonly T[]): Observable<T> =>
    defer(() => {
      const { extras } = turn.link;
      return reads$.pipe(
        concatMap((value) => count$(turn).pipe(map(() => value))),
        concatMap((value) => {
          if (turn.link.extras === extras || earlier.some((other) => same(other, value))) return of(value);
          if (earlier.length + 1 === MAX_PASSES)
            throw new SensorError('line-fault', 'Replies keep coming out of step.');
          return pass$([...earlier, value]);
        }),
      );
    });
  return pass$([]);
}

/** Asks the slot itself, with the care that is due before a write. One failed read does not make it empty. */
export function isUsed$(turn: Turn, slot: number): Observable<boolean> {
  return steady$(turn, load$(turn, slot).pipe(concatMap((used) => (used ? of(true) : load$(turn, slot)))));
}
