import { createSensor } from '../../lib/index.js';
import { switchable } from '../chaos/wiring.js';
import { clock, rig } from './rig.js';

/** A sensor whose module is replaced by another, which powers on, when `swap` is called. */
export function swappable(first, second) {
  const time = clock();
  const [before, after] = [first, second].map((options) => rig({ capacity: 20, ...options }, {}, time));
  const line = switchable(before.sim.transport, after.sim.transport);
  const swap = () => (line.swap(true), after.sim.restart());
  return { ...time, before, after, swap, sensor: createSensor(line.transport) };
}
