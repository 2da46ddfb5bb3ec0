import { filter, forkJoin, map, merge } from 'rxjs';
import type { Transport } from '../../lib/index.js';
import type { Simulator } from '../../transports/simulator/index.js';

/** A line that goes over from one running module to another, with no sign of it. */
export function silentSwap(...sims: [Simulator, Simulator]) {
  let live = 0;
  const open = () =>
    forkJoin(sims.map((sim) => sim.transport.open())).pipe(
      map((ports) => ({
        ...ports[0],
        bytes$: merge(...ports.map(({ bytes$ }, i) => bytes$.pipe(filter(() => i === live)))),
        write: (packet) => ports[live].write(packet),
        close: () => merge(...ports.map((port) => port.close())),
      })),
    );
  return { transport: { ...sims[0].transport, open } as Transport, swap: (to = 1) => (live = to) };
}
