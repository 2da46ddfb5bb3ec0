import * as E from '#either';
import { map, type Observable } from 'rxjs';
import { askOptional$, cannot, Lack, type Turn } from '../link/index.js';
import { integer } from '../protocol/check.js';
import * as CODE from '../protocol/codes.js';
import type { FeatureBuffer } from '../protocol/command.js';
import { refusal, SLOT_STATE_CODES } from '../protocol/confirmation.js';
import { core } from '../protocol/core-commands.js';
import { SensorError } from '../protocol/error.js';

/** The slots to search. The default is the whole library. */
export interface SlotRange {
  /** The first slot to search. */
  readonly firstSlot?: number | undefined;
  /** The last slot to search. */
  readonly lastSlot?: number | undefined;
}

export const Slot = integer(0, 0xffff);
export const RANGE_OPTIONS = { firstSlot: Slot, lastSlot: Slot };

const EMPTY_CODES = [CODE.unreadableSlot, ...SLOT_STATE_CODES];

/** Sends LoadChar, and emits false if the module says that the slot is empty or unreadable. */
export function loadChar$(turn: Turn, slot: number, buffer: FeatureBuffer, checked = false): Observable<boolean> {
  const usual = [...EMPTY_CODES, CODE.beyondLibrary];
  return askOptional$(turn, core.loadChar, { buffer, slot }, { usual, checked }).pipe(
    map((answer) => {
      if (answer instanceof Lack) throw cannot('Slots cannot be read.', answer, 'Enrolling and matching still work.');
      if (E.isRight(answer) || EMPTY_CODES.includes(answer.left)) return E.isRight(answer);
      throw refusal(core.loadChar, answer.left, { slot });
    }),
  );
}

export function checkSlot(slot: number, capacity: number): void {
  if (slot < capacity) return;
  throw new SensorError('invalid-argument', `There is no slot ${slot}: this module has slots 0 to ${capacity - 1}.`, {
    slot,
  });
}

export function slotEmpty(slot: number): SensorError {
  return new SensorError('slot-empty', `Slot ${slot} is empty.`, { slot, confirmation: CODE.unreadableSlot });
}

export function slotOccupied(slot: number, confirmation?: number): SensorError {
  return new SensorError('slot-occupied', `Slot ${slot} already holds a template.`, { slot, confirmation });
}

/** The slots from 0 to `count` − 1. */
export function firstSlots(count: number): number[] {
  return [...Array(count).keys()];
}

/** The slots of a library that are not among `used`, ascending. */
export function gapsIn(used: Iterable<number>, capacity: number): number[] {
  const taken = new Set(used);
  return firstSlots(capacity).filter((slot) => !taken.has(slot));
}
