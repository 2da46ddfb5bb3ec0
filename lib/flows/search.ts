import * as t from 'io-ts';
import { map, type Observable } from 'rxjs';
import type { Sensor } from '../link/sensor.js';
import { oneOf } from '../protocol/check.js';
import type { FeatureBuffer } from '../protocol/command.js';
import { commands } from '../protocol/commands.js';
import { SensorError } from '../protocol/error.js';
import type { Verdict } from './events.js';
import { flow$ } from './steps/flow.js';
import { lookUp$, RANGE_OPTIONS, withoutRescan, type SlotRange } from './steps/look-up.js';

/** What {@link search$} takes. */
export interface SearchOptions extends SlotRange {
  /** The buffer that `capture$` filled. The default is 1. */
  readonly buffer?: FeatureBuffer;
}

/**
 * A step for flows of your own: looks up the finger that `capture$` took. Ends with `matched` or `no-match`, or fails
 * with `buffer-lost` if the buffer does not surely hold a captured finger.
 */
export function search$(sensor: Sensor, options: SearchOptions = {}): Observable<Verdict> {
  return flow$(
    sensor,
    (turn) => {
      const { buffer = 1 } = options;
      // A template that another flow loaded would match itself.
      if (turn.link.buffers.origin(buffer)?.opcode !== commands.img2Tz.opcode) {
        throw new SensorError('buffer-lost', `Buffer ${buffer} holds no captured finger.`, {
          hint: 'Run `capture$` and `search$` inside one `exclusive`.',
        });
      }
      return lookUp$(turn, buffer, options).pipe(map(withoutRescan<Verdict>));
    },
    options,
    t.partial({ ...RANGE_OPTIONS, buffer: oneOf([1, 2]) }),
  );
}
