import { bridgeOf } from './arguments/bridge.js';
import { fromEnvironment } from './arguments/environment.js';
import { routeOf } from './arguments/route.js';
import { word } from './arguments/values.js';
import type { Context } from './context.js';
import { mayFindDoor } from './files/people.js';

const [USUAL_RATE, FAST_RATE] = [57600, 115200];

/** Ends the help of `--fast`. */
export const NOT_BY_ARDUINO = 'not through an Arduino, which keeps its own rate';

/** For before the module is moved to another rate. Nothing shows whether a serial port's adapter will follow it. */
export function warnOfOwnRate({ flags, output }: Context, rate = FAST_RATE): void {
  const { baud = USUAL_RATE, port = fromEnvironment('R301T_PORT', word) } = flags();
  // With no port named, a running door may do the job on its own.
  const mayBeSerial = port === undefined ? mayFindDoor(flags()) : !bridgeOf(port);
  if (rate === baud || routeOf(flags()) !== 'port' || !mayBeSerial) return;
  const text =
    `An adapter that keeps its own rate, such as an Arduino with a passthrough sketch, loses the module until you set it to ${rate} baud. ` +
    `To get back from there, run \`r301t config set baud ${baud} --baud ${rate}\`, and set the adapter to ${baud} again.`;
  output.aside({ text, tone: 'warning' });
}
