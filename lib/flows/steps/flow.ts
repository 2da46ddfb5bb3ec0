import * as t from 'io-ts';
import { defer, type Observable } from 'rxjs';
import { turnOf, type Sensor } from '../../link/sensor.js';
import type { Turn } from '../../link/turn.js';
import { checkedOptions } from '../../protocol/check.js';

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
