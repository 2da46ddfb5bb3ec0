import { integer } from '../protocol/check.js';

/** The slots to search. The default is the whole library. */
export interface SlotRange {
  /** The first slot to search. */
  readonly firstSlot?: number | undefined;
  /** The last slot to search. */
  readonly lastSlot?: number | undefined;
}

export const Slot = integer(0, 0xffff);
export const RANGE_OPTIONS = { firstSlot: Slot, lastSlot: Slot };
