import { isBlank } from '../protocol/bytes.js';
import { byteArray, integer, rule } from '../protocol/check.js';
import { MAX_TEMPLATE_BYTES, MIN_TEMPLATE_BYTES } from '../protocol/template.js';

/** The slots to search. The default is the whole library. */
export interface SlotRange {
  /** The first slot to search. */
  readonly firstSlot?: number;
  /** The last slot to search. */
  readonly lastSlot?: number;
}

export const Slot = integer(0, 0xffff);
export const RANGE_OPTIONS = { firstSlot: Slot, lastSlot: Slot };

const TemplateBytes = byteArray(MIN_TEMPLATE_BYTES, MAX_TEMPLATE_BYTES);
export const Template = rule(
  `${TemplateBytes.name} that is not blank`,
  (value): value is Uint8Array => TemplateBytes.is(value) && !isBlank(value),
);
