import { filter, firstValueFrom } from 'rxjs';
import type { Simulator } from '../../transports/simulator/index.js';

const NO_FINGER = 0x02;

export function seesEmptyGlass(sim: Simulator) {
  return firstValueFrom(sim.log$.pipe(filter((entry) => entry.type === 'command' && entry.confirmation === NO_FINGER)));
}
