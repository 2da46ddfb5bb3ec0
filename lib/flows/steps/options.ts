import { isObservable, type Observable } from 'rxjs';
import { isBlank } from '../../protocol/bytes.js';
import { byteArray, integer, oneOf, Patience, rule } from '../../protocol/check.js';
import { MAX_TEMPLATE_BYTES, MIN_TEMPLATE_BYTES } from '../../protocol/template.js';

/** How a flow looks for a finger. */
export interface PollOptions {
  /** The least milliseconds from one look to the next. The default is 0 for a one-shot flow. For a watcher it is 35, and 80 once nobody has pressed for three seconds. */
  readonly pollInterval?: number;
  /** The Touch pin, in either polarity. With it the flow looks once a second, and at full speed after each change. */
  readonly touch$?: Observable<boolean>;
}

/** How a flow waits for the person. */
export interface FingerOptions extends PollOptions {
  /** Milliseconds for each press or lift, or `Infinity`. The default is the sensor's `timeouts.finger`. */
  readonly fingerTimeout?: number;
  /** How often the person may be asked to press again. The default is 3. */
  readonly rescans?: number;
}

/** The slots to search. The default is the whole library. */
export interface SlotRange {
  /** The first slot to search. */
  readonly firstSlot?: number;
  /** The last slot to search. */
  readonly lastSlot?: number;
}

export const POLL_OPTIONS = { pollInterval: integer(0, 60_000), touch$: rule('an Observable', isObservable) };
export const FINGER_OPTIONS = { ...POLL_OPTIONS, fingerTimeout: Patience, rescans: integer(0, 1000) };
export const Slot = integer(0, 0xffff);
export const RANGE_OPTIONS = { firstSlot: Slot, lastSlot: Slot };
/** The public steps all take these, so that a flow of the user's own can hand each of them the same object. */
export const STEP_OPTIONS = { ...FINGER_OPTIONS, ...RANGE_OPTIONS, buffer: oneOf([1, 2]) };

const TemplateBytes = byteArray(MIN_TEMPLATE_BYTES, MAX_TEMPLATE_BYTES);
export const Template = rule(
  `${TemplateBytes.name} that is not blank`,
  (value): value is Uint8Array => TemplateBytes.is(value) && !isBlank(value),
);
