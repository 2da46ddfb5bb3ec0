import * as t from 'io-ts';
import { defer, isObservable, type Observable } from 'rxjs';
import { turnOf, type Sensor } from '../../link/sensor.js';
import type { Turn } from '../../link/turn.js';
import { isBlank } from '../../protocol/bytes.js';
import { byteArray, checked, integer, Patience, rule } from '../../protocol/check.js';
import { MAX_TEMPLATE_BYTES, MIN_TEMPLATE_BYTES } from '../../protocol/template.js';

/** How a flow looks for a finger. */
export interface PollOptions {
  /** The least milliseconds from one look to the next. The default is 0 for a one-shot flow and 35 for a watcher. */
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

export const POLL_OPTIONS = { pollInterval: integer(0, 60_000), touch$: rule('an Observable', isObservable) };
export const FINGER_OPTIONS = { ...POLL_OPTIONS, fingerTimeout: Patience, rescans: integer(0, 1000) };
export const Slot = integer(0, 0xffff);

const TemplateBytes = byteArray(MIN_TEMPLATE_BYTES, MAX_TEMPLATE_BYTES);
export const Template = rule(
  `${TemplateBytes.name} that is not blank`,
  (value): value is Uint8Array => TemplateBytes.is(value) && !isBlank(value),
);

/** What every one-shot flow is: on subscription its options are checked, and then it runs in a turn of its own. */
export function flow$<T>(
  sensor: Sensor,
  work: (turn: Turn) => Observable<T>,
  options?: unknown,
  codec: t.Decoder<unknown, unknown> = t.unknown,
): Observable<T> {
  return defer(() => {
    const turn = turnOf(sensor);
    checked(codec, options);
    return turn.take$(work);
  });
}
