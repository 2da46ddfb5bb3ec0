import * as t from 'io-ts';
import { map, type Observable } from 'rxjs';
import type { Verdict } from '../events.js';
import { lookUp$, withoutRescan, type SlotRange } from '../library/index.js';
import { claimCapture, turnOf, type Sensor } from '../link/index.js';
import type { FeatureBuffer } from '../protocol/command.js';
import { SensorError } from '../protocol/error.js';
import { flow$ } from './flow.js';
import { STEP_OPTIONS } from './step-options.js';

/** What {@link search$} takes. */
export interface SearchOptions extends SlotRange {
  /** The buffer that `capture$` filled. The default is 1. */
  readonly buffer?: FeatureBuffer | undefined;
}

/**
 * A step for flows of your own: looks up the finger that `capture$` took on the same held sensor. Ends with `matched` or `no-match`, or fails
 * with `buffer-lost` if the buffer does not surely hold that finger.
 */
export function search$(sensor: Sensor, options: SearchOptions = {}): Observable<Verdict> {
  return flow$(
    sensor,
    (turn) => {
      const { buffer = 1 } = options;
      if (!claimCapture(turnOf(sensor), buffer)) {
        throw new SensorError(
          'buffer-lost',
          `Buffer ${buffer} does not hold a finger that \`capture$\` took on this sensor.`,
          {
            hint: 'Run `capture$` and `search$` inside one `exclusive`.',
          },
        );
      }
      return lookUp$(turn, buffer, options).pipe(map(withoutRescan<Verdict>));
    },
    options,
    t.partial(STEP_OPTIONS),
  );
}
