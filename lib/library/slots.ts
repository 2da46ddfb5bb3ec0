import * as E from '#either';
import { concatMap, map, of, type Observable } from 'rxjs';
import { ask$, readConsistently$, run$, type Turn } from '../link/index.js';
import type { FeatureBuffer } from '../protocol/command.js';
import { commands } from '../protocol/commands.js';
import { CODE, refusal, SLOT_STATE_CODES } from '../protocol/confirmation.js';
import { SensorError } from '../protocol/error.js';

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

/** Asks the slot itself, with the care that is due before a write. One failed read does not make it empty. */
export function isUsed$(turn: Turn, slot: number): Observable<boolean> {
  return readConsistently$(turn, load$(turn, slot).pipe(concatMap((used) => (used ? of(true) : load$(turn, slot)))));
}
