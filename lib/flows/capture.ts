import * as t from 'io-ts';
import { concat, EMPTY, ignoreElements, tap, type Observable } from 'rxjs';
import type { Prompt } from '../events.js';
import { Dialogue } from '../glass/dialogue.js';
import type { FingerOptions } from '../glass/options.js';
import { extract$ } from '../glass/press.js';
import { forgetCapture, module$, noteCapture, spareBuffer, turnOf, type Sensor, type Turn } from '../link/index.js';
import { checked } from '../protocol/check.js';
import type { FeatureBuffer } from '../protocol/command.js';
import { flow$ } from './flow.js';
import { STEP_OPTIONS } from './step-options.js';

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
    forgetCapture(turn, buffer);
    return new Dialogue(turn, options, () => buffer)
      .press$(extract$(turn, buffer, EMPTY))
      .pipe(tap(({ type }) => type === 'captured' && noteCapture(turnOf(sensor), buffer)));
  };
  return flow$(sensor, work, options, Options);
}

/** A step for flows of your own: emits `lift-finger`, and completes when the sensor is clear. */
export function waitForLift$(sensor: Sensor, options: FingerOptions = {}): Observable<Prompt> {
  return flow$(
    sensor,
    (turn) =>
      concat(module$(turn).pipe(ignoreElements()), new Dialogue(turn, options, () => spareBuffer(turn)).lift$()),
    options,
    Options,
  );
}
