import * as t from 'io-ts';
import { concat, EMPTY, ignoreElements, tap, type Observable } from 'rxjs';
import { ready$ } from '../link/ask.js';
import { turnOf, type Sensor } from '../link/sensor.js';
import type { Turn } from '../link/turn.js';
import { checked } from '../protocol/check.js';
import type { FeatureBuffer } from '../protocol/command.js';
import type { Prompt } from './events.js';
import { noteCapture } from './steps/captures.js';
import { flow$ } from './steps/flow.js';
import { STEP_OPTIONS, type FingerOptions } from './steps/options.js';
import { Dialogue, extract$ } from './steps/press.js';

const Options = t.partial(STEP_OPTIONS);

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
  const work = (turn: Turn): Observable<Prompt> => {
    checked(Options, { buffer });
    // If no finger comes, a later step must not find the previous person there.
    turn.link.buffers.forget(buffer);
    return new Dialogue(turn, options)
      .press$(extract$(turn, buffer, EMPTY))
      .pipe(tap(({ type }) => type === 'captured' && noteCapture(turnOf(sensor), buffer)));
  };
  return flow$(sensor, work, options, Options);
}

/** A step for flows of your own: emits `lift-finger`, and completes when the sensor is clear. */
export function waitForLift$(sensor: Sensor, options: FingerOptions = {}): Observable<Prompt> {
  return flow$(
    sensor,
    (turn) => concat(ready$(turn).pipe(ignoreElements()), new Dialogue(turn, options).lift$()),
    options,
    Options,
  );
}
