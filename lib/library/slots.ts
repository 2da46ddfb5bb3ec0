import * as CODE from '../protocol/codes.js';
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
