import * as t from 'io-ts';
import { concatMap, defer, distinctUntilChanged, map, pairwise, skip, startWith, type Observable } from 'rxjs';
import { glassOf, type Glass } from '../glass/glass.js';
import { POLL_OPTIONS, type PollOptions } from '../glass/options.js';
import { joinLoop$ } from '../glass/watchers.js';
import { turnOf, type Sensor } from '../link/index.js';
import { checkedOptions } from '../protocol/check.js';
import { withErrorClock } from '../protocol/error-clock.js';

/** A finger has come or gone. */
export type Touch = { readonly type: 'touch' } | { readonly type: 'release' };

/**
 * Emits `touch` and `release` in turn, starting with `touch`. It outlives faults and unplugging, and completes only
 * when the sensor is closed.
 *
 * @example
 * ```ts
 * watchTouch$(sensor).pipe(
 *   filter(({ type }) => type === 'touch'),
 *   exhaustMap(() => verify$(sensor, { slot: 0 })),
 * );
 * ```
 */
export function watchTouch$(sensor: Sensor, options: PollOptions = {}): Observable<Touch> {
  return defer(() => {
    const owner = turnOf(sensor);
    checkedOptions(t.partial(POLL_OPTIONS), options);
    return joinLoop$(owner, { options })
      .pipe(
        concatMap((report) => (report.type === 'poll' && report.glass.reading !== 'unreadable' ? [report.glass] : [])),
        startWith(glassOf(owner)),
        pairwise(),
        concatMap(([before, now]) => levels(before, now)),
        startWith(false),
        distinctUntilChanged(),
        skip(1),
        map((touched): Touch => ({ type: touched ? 'touch' : 'release' })),
      )
      .pipe(withErrorClock(owner), owner.deliver());
  });
}

/** Whether the glass is touched. A new press that no flow has taken starts with a lift, even if only a flow saw it. */
function levels(before: Glass, { reading, press, takenAt }: Glass): boolean[] {
  if (reading === 'none') return [false];
  return press === before.press || takenAt > 0 ? [true] : [false, true];
}
