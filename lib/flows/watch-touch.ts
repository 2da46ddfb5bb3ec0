import * as t from 'io-ts';
import { distinctUntilChanged, filter, map, skip, startWith, type Observable } from 'rxjs';
import type { Sensor } from '../link/sensor.js';
import { look$ } from './steps/finger.js';
import { POLL_OPTIONS, type PollOptions } from './steps/options.js';
import { watch$ } from './steps/watch.js';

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
  return watch$(sensor, options, t.partial(POLL_OPTIONS), look$).pipe(
    filter((sight) => sight !== 'unreadable'),
    map((sight) => sight !== 'none'),
    startWith(false),
    distinctUntilChanged(),
    skip(1),
    map((touched) => ({ type: touched ? 'touch' : 'release' })),
  );
}
