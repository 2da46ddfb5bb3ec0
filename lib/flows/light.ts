import * as t from 'io-ts';
import { defer, map, type Observable } from 'rxjs';
import { askOptional$, cannot, Lack, turnOf, type Sensor, type Turn } from '../link/index.js';
import { checkedOptions, integer, oneOf } from '../protocol/check.js';
import * as CODE from '../protocol/codes.js';
import { orRefusal } from '../protocol/confirmation.js';
import { COLORS, EFFECTS, lightCommand, type LightCommand, type LightOptions } from '../protocol/light.js';
import { withErrorClock } from '../protocol/error-clock.js';

/** The module has set its light. It has no `color` when it is off, or on a ZFM60. */
export interface Light extends Pick<LightOptions, 'effect' | 'color'> {
  /** Tells this event from the others. */
  readonly type: 'light';
}

const Byte = integer(0, 255);
const Options = t.intersection([
  t.type({ effect: oneOf(EFFECTS) }),
  t.partial({ color: oneOf(COLORS), speed: Byte, count: Byte }),
]);

/**
 * Sets the light, and ends with `light`. It does not wait for the end of a flow that is waiting for a finger, or of a
 * long job. What the sensor's `model` cannot show is `unsupported`, and nothing is sent.
 *
 * @example
 * ```ts
 * light$(createSensor(transport, { model: 'r503' }), { effect: 'flash', color: 'red', count: 3 });
 * ```
 */
export function light$(sensor: Sensor, options: LightOptions): Observable<Light> {
  return defer(() => {
    const owner = turnOf(sensor);
    const { effect } = checkedOptions(Options, options);
    const built = lightCommand(owner.model.light, options);
    const result: Light = { type: 'light', effect, ...(built.color && { color: built.color }) };
    return owner
      .take$((turn) => setLight$(turn, built), 'light')
      .pipe(
        map(() => result),
        withErrorClock(owner),
      );
  });
}

export function setLight$(turn: Turn, { command, bytes }: LightCommand): Observable<unknown> {
  // An old ring that refuses a colour still has the others.
  return askOptional$(turn, command, { bytes }, { quick: true, usual: [CODE.wrongValue] }).pipe(
    map((answer) => {
      if (answer instanceof Lack) throw cannot('The light was not set.', answer, 'Check that the `model` is right.');
      return orRefusal(command, answer);
    }),
  );
}
