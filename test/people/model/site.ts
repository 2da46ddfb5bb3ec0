import {
  concatMap,
  defer,
  delayWhen,
  EMPTY,
  filter,
  from,
  NEVER,
  of,
  Subject,
  timer,
  VirtualTimeScheduler,
} from 'rxjs';
import { createSensor, type Connection } from '../../../lib/index.js';
import { memoryStore, type RosterStore } from '../../../lib/people/index.js';
import { createSimulator } from '../../../transports/simulator/index.js';
import type { Random } from '../../../transports/simulator/random.js';

export const CAPACITY = 8;

/** Two modules, of which one is on the line, and a store. They outlive the hosts that use them. */
export function createSite(random: Random, kind: 'plain' | 'stamps' | 'pads' | 'updates') {
  const scheduler = new VirtualTimeScheduler();
  const sims = [0, 1].map((i) =>
    createSimulator({
      scheduler,
      seed: random.word(),
      capacity: CAPACITY,
      model: {
        stampsTemplates: kind === 'stamps',
        templateSize: kind === 'pads' && i === 1 ? 512 : 496,
        ...(kind === 'updates' && { updatesTemplates: true, spareBytes: 200 }),
      },
    }),
  );
  const heard = new Subject<Uint8Array>();
  const ports: Connection[] = [];
  let live = 0;
  sims.forEach((sim, i) =>
    from(sim.transport.open()).subscribe((port) => {
      ports[i] = port;
      port.bytes$.subscribe((bytes) => i === live && heard.next(bytes));
    }),
  );
  scheduler.flush();
  const store = memoryStore();

  /** The share of a host's calls that the store is slow over, or never answers. */
  const trouble = { share: 0, onStall: () => undefined };
  const pause$ = () => {
    if (!random.chance(trouble.share)) return timer(random.integer(0, 30), scheduler);
    trouble.onStall();
    return random.chance(0.5) ? NEVER : timer(random.integer(1000, 40_000), scheduler);
  };

  /** The store as a host sees it: it takes a while, and `step` says whether the host is still alive. */
  const slowStore = (step = () => true): RosterStore => {
    const later$ = (work) => defer(pause$).pipe(concatMap(() => (step() ? work() : NEVER)));
    return {
      load: () => later$(store.load) as never,
      update: (change) => later$(() => store.update(change)).pipe(filter(step), delayWhen(pause$)) as never,
    };
  };

  /** A step is a packet sent, or either end of a call to the store. A dead host takes none, and hears nothing. */
  const startHost = () => {
    const life = { stepsLeft: Infinity };
    const step = () => --life.stepsLeft >= 0;
    const connection: Connection = {
      imageDepth: 4,
      baudRate: 57600,
      bytes$: heard.pipe(filter(() => life.stepsLeft >= 0)),
      write: (packet) => defer(() => (step() ? ports[live].write(packet) : EMPTY)),
      close: () => EMPTY,
    };
    const sensor = createSensor({ name: 'the line', scheduler, open: () => of(connection) });
    return { life, sensor, store: slowStore(step) };
  };

  return {
    scheduler,
    sims,
    store,
    trouble,
    startHost,
    live: () => sims[live],
    spare: () => sims[1 - live],
    /** The port stays open, and the other module powers on. */
    swap: () => sims[(live = 1 - live)].restart(),
  };
}
