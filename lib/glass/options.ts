import { isObservable, type Observable } from 'rxjs';
import { Flag, integer, Patience, rule } from '../protocol/check.js';

/** How a flow looks for a finger. */
export interface PollOptions {
  /**
   * The least milliseconds from one poll to the next. The default is 0 for a one-shot flow. For a watcher it is 35, and
   * 80 once nobody has pressed for three seconds. Watchers share their polls, at the pace of the quickest.
   */
  readonly pollInterval?: number | undefined;
  /** The Touch pin, in either polarity. With it the flow polls once a second, and at full speed after each change. */
  readonly touch$?: Observable<boolean> | undefined;
}

/** How a flow waits for the person. */
export interface FingerOptions extends PollOptions {
  /** Milliseconds for each press or lift, or `Infinity`. The default is the sensor's `timeouts.finger`. */
  readonly fingerTimeout?: number | undefined;
  /** How often the person may be asked to press again. The default is 3. */
  readonly rescans?: number | undefined;
  /**
   * Whether a finger that an earlier flow or a watcher has read must be lifted first, so that one press counts once. The
   * flow then starts with `lift-finger` if that finger may still be there. By default it is read again.
   */
  readonly freshPress?: boolean | undefined;
}

export const POLL_OPTIONS = { pollInterval: integer(0, 60_000), touch$: rule('an Observable', isObservable) };
export const FINGER_OPTIONS = { ...POLL_OPTIONS, fingerTimeout: Patience, rescans: integer(0, 1000), freshPress: Flag };
