import * as t from 'io-ts';
import { concat, EMPTY, ignoreElements, type Observable } from 'rxjs';
import { ready$ } from '../link/ask.js';
import type { Sensor } from '../link/sensor.js';
import { oneOf } from '../protocol/check.js';
import type { FeatureBuffer } from '../protocol/command.js';
import type { Prompt } from './events.js';
import { FINGER_OPTIONS, flow$, type FingerOptions } from './steps/flow.js';
import { Dialogue, extract$ } from './steps/press.js';

/**
 * A step for flows of your own: waits for a finger and puts its features into a buffer, asking again after a poor
 * press. Its last event is `captured`. Run it inside `exclusive`, or another flow may overwrite the buffer.
 *
 * @example
 * ```ts
 * sensor.exclusive((held) => concat(capture$(held, 1), search$(held), waitForLift$(held)));
 * ```
 */
export function capture$(sensor: Sensor, buffer: FeatureBuffer = 1, options: FingerOptions = {}): Observable<Prompt> {
  return flow$(
    sensor,
    (turn) => {
      // If no finger comes, a later step must not find the previous person there.
      turn.link.buffers.forget(buffer);
      return new Dialogue(turn, options).press$(extract$(turn, buffer, EMPTY));
    },
    { ...options, buffer },
    t.partial({ ...FINGER_OPTIONS, buffer: oneOf([1, 2]) }),
  );
}

/** A step for flows of your own: emits `lift-finger`, and completes when the sensor is clear. */
export function waitForLift$(sensor: Sensor, options: FingerOptions = {}): Observable<Prompt> {
  return flow$(
    sensor,
    (turn) => concat(ready$(turn).pipe(ignoreElements()), new Dialogue(turn, options).lift$()),
    options,
    t.partial(FINGER_OPTIONS),
  );
}
