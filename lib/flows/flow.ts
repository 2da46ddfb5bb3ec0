import * as t from 'io-ts';
import { defer, type Observable } from 'rxjs';
import { libraryOf, type Guard } from '../library/index.js';
import { turnOf, type Sensor, type Turn } from '../link/index.js';
import { checkedOptions } from '../protocol/check.js';
import { withErrorClock } from '../protocol/error-clock.js';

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
    return turn.take$(work).pipe(withErrorClock(turn));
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
    return libraryOf(turn).guarded$(guard, turn.take$(work)).pipe(withErrorClock(turn));
  });
}
