import { BehaviorSubject, concat, concatMap, EMPTY, filter, from, map, merge, switchMap } from 'rxjs';
import type { Connection, Transport } from '../../lib/link/transport.js';
import { createSimulator, type Simulator, type SimulatorOptions } from '../../transports/simulator/index.js';
import type { Random } from '../../transports/simulator/random.js';
import { pairedModule } from './pairing.js';
import type { Scenario } from './scenario.js';

export const BURGLAR = 'burglar';

/** A module with the same settings and password, which knows the burglar in slot 0. */
export interface Impostor {
  readonly sim: Simulator;
  /** Puts it on the line in place of the true one, or takes it off, with no sign to the host. */
  readonly swap: (on: boolean) => void;
}

/** The module and the line to it. A paired one has an impostor, which is unpaired or has another secret. */
export function wire({ module, touchLine, paired }: Scenario, random: Random, clock: SimulatorOptions) {
  const options = { ...module, ...clock };
  const { sim, secret } = paired ? pairedModule(options, random) : { sim: createSimulator(options), secret: undefined };
  const own = sim.connect({ baudRate: module.baudRate, touchLine });
  if (!paired) return { sim, transport: own };

  const forged = { ...options, enrolled: [BURGLAR] };
  const other = random.chance(0.5) ? createSimulator(forged) : pairedModule(forged, random).sim;
  const { transport, swap } = switchable(own, other.connect({ baudRate: 'any', touchLine }));
  const impostor: Impostor = { sim: other, swap };
  return { sim, transport, pairing: secret, impostor };
}

/** One line to either of two modules, or to neither. */
export function switchable(own: Transport, other: Transport) {
  const live = new BehaviorSubject(0);
  const open = () =>
    from(own.open()).pipe(concatMap((first) => from(other.open()).pipe(map((second) => oneOf([first, second], live)))));
  return {
    transport: { ...own, open } as Transport,
    swap: (on: boolean) => live.next(on ? 1 : 0),
    vacate: () => live.next(-1),
  };
}

function oneOf(both: readonly Connection[], live: BehaviorSubject<number>): Connection {
  return {
    ...both[0],
    bytes$: merge(...both.map(({ bytes$ }, i) => bytes$.pipe(filter(() => live.value === i)))),
    touch$: both[0].touch$ && live.pipe(switchMap((i) => both[i]?.touch$ ?? EMPTY)),
    write: (packet) => both[live.value]?.write(packet) ?? EMPTY,
    close: () => concat(both[1].close(), both[0].close()),
  };
}
