import * as t from 'io-ts';
import { defer, type Observable } from 'rxjs';
import { FINGER_OPTIONS } from '../glass/options.js';
import { guarded$, type Guard } from '../library/guards.js';
import { RANGE_OPTIONS } from '../library/options.js';
import { turnOf, type Sensor, type Turn } from '../link/index.js';
import { checkedOptions, oneOf } from '../protocol/check.js';

/** The public steps all take these, so that a flow of the user's own can hand each of them the same object. */
export const STEP_OPTIONS = { ...FINGER_OPTIONS, ...RANGE_OPTIONS, buffer: oneOf([1, 2]) };

/** What every one-shot flow is: on subscription its options are checked, and then it runs in a turn of its own. */
export function flow$<T>(
  sensor: Sensor,
  work: (turn: Turn) => Observable<T>,
  options?: unknown,
  codec: t.Decoder<unknown, unknown> = t.unknown,
): Observable<T> {
  return defer(() => {
    const turn = turnOf(sensor);
    checkedOptions(codec, options);
    return turn.take$(work);
  });
}

/** A job that takes templates away, and which hits watchers may report until it has. */
export interface Plan<T> {
  readonly work: (turn: Turn) => Observable<T>;
  readonly guard: Guard;
}

/** As {@link flow$}, for such a job. It is planned on subscription, and its guard holds from then. */
export function guardedFlow$<T>(
  sensor: Sensor,
  plan: () => Plan<T>,
  options: unknown,
  codec: t.Decoder<unknown, unknown>,
): Observable<T> {
  return defer(() => {
    const turn = turnOf(sensor);
    checkedOptions(codec, options);
    const { guard, work } = plan();
    return guarded$(turn, guard, turn.take$(work));
  });
}
