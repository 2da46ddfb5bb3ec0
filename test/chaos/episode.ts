import { concat, concatMap, defer, EMPTY, ignoreElements, merge, range, timer, VirtualTimeScheduler } from 'rxjs';
import type { Observable } from 'rxjs';
import { createSensor } from '../../lib/index.js';
import { Random } from '../../transports/simulator/random.js';
import { PLANS } from './jobs/index.js';
import { unless, type Violation } from './jobs/job.js';
import { info } from './jobs/system.js';
import { Judge, type Outcome } from './judge.js';
import { Bridge } from './network.js';
import { oneShot$ } from './one-shot.js';
import { queue$ } from './queue.js';
import { drawScenario, type Mix } from './scenario.js';
import type { Stage } from './stage.js';
import { narrate } from './story.js';
import { swapInWrite$ } from './swap-in-write.js';
import { swap$ } from './swap.js';
import { watchers$ } from './watcher.js';
import { wire } from './wiring.js';

const ROUNDS = 14;
/** Longer than the slowest honest round: three flows that each make a slow module search every slot in turn. */
const HANG_MS = 4 * 3_600_000;

export interface Episode {
  readonly flows: readonly (readonly [flow: string, outcome: Outcome])[];
  /** How many of each fault struck. */
  readonly faults: Readonly<Record<string, number>>;
  /** The first one ends the episode, since what follows it proves nothing. */
  readonly violation: Violation | undefined;
}

/** One module, one sensor and about twenty flows, all decided by the seed. `print` gets the story line by line. */
export function runEpisode(seed: number, mix: Mix, print?: (line: string) => void): Episode {
  const scheduler = new VirtualTimeScheduler();
  const random = new Random(`chaos ${seed}`);
  const scenario = drawScenario(random, mix);
  const { module, network } = scenario;
  const { sim, transport, pairing, impostor } = wire(scenario, random, { seed, scheduler });
  const bridge = network && new Bridge(transport, network, new Random(`network ${seed}`), scheduler);
  const sensor = createSensor(bridge ?? transport, {
    model: scenario.told,
    pairing,
    address: module.address,
    password: module.password,
    // With no limit, a lock that is never given back shows as a hang.
    timeouts: { lock: Infinity },
  });

  const flows: [string, Outcome][] = [];
  const faults: Record<string, number> = {};
  let violation: Violation | undefined;
  const tell = (line: string) => violation ?? print?.(`${scheduler.now().toFixed(0).padStart(8)}  ${line}`);
  const convict = (found: Violation | undefined) => void (violation ??= found);
  const count = (flow: string, outcome: Outcome) => void (violation ?? flows.push([flow, outcome]));
  const struck = (kind: string) => void (faults[kind] = (faults[kind] ?? 0) + 1);

  tell(JSON.stringify(scenario));
  sim.log$.subscribe((entry) => entry.type === 'fault' && struck(entry.kind));
  if (print) narrate(sim, sensor, tell);

  const judge = new Judge(sim, scenario, convict);
  const stage: Stage = { sim, random, scenario, scheduler, sensor, judge, convict, count, tell };
  let deadline = 0;
  const step$ = (work: () => Observable<never>) =>
    defer(() => {
      deadline = scheduler.now() + HANG_MS;
      return work();
    });
  const withOutages$ = (work$: Observable<never>) =>
    merge(
      work$,
      mix.outages ? outage$(stage, struck) : EMPTY,
      mix.outages && bridge ? drop$(stage, bridge, struck) : EMPTY,
    );
  const round$ = step$(() => {
    const settled = flows.slice(-4).every(([, outcome]) => outcome === 'right' || outcome === 'lacking');
    return withOutages$(round(stage, settled));
  });
  // On a clean line the sensor must find its module, whatever came before.
  const calm$ = step$(() => {
    sim.faults.clear();
    return concat(wait$(stage, 12_000), oneShot$(stage, info, { queued: true }));
  });

  let finished = false;
  // A watcher gives up on a port that has never worked, so the trouble starts after the first contact.
  const contact$ = step$(() => oneShot$(stage, info, { queued: false }));
  const trouble$ = step$(() => {
    flows.length = 0;
    sim.faults.random({ rate: mix.rate, kinds: mix.kinds });
    impostor?.sim.faults.random({ rate: mix.rate, kinds: mix.kinds });
    const rounds$ = range(ROUNDS).pipe(concatMap(() => round$));
    return concat(
      impostor ? swap$(stage, impostor) : EMPTY,
      rounds$,
      step$(() => (random.chance(0.3) ? withOutages$(queue$(stage)) : EMPTY)),
      step$(() => swapInWrite$(stage, mix)),
    );
  });
  concat(contact$, trouble$, calm$).subscribe({
    complete: () => {
      const last = flows.pop()?.[1];
      convict(
        unless(last === 'right' || last === 'lacking', 'hang', `the sensor did not recover on a clean line: ${last}`),
      );
      finished = true;
      void sensor.close();
    },
    error: (error) => convict(['unnamed-error', String(error.stack)]),
  });
  while (!violation && scheduler.actions.length > 0 && scheduler.now() < deadline) {
    scheduler.maxFrames = scheduler.actions[0].delay;
    scheduler.flush();
  }
  convict(unless(finished, 'hang', 'a flow never ended, or a press got no answer'));
  convict(unless(scheduler.actions.length === 0, 'hang', 'a timer outlived the sensor'));
  return { flows, faults, violation };
}

/** One to three flows that overlap, sometimes beside watchers. */
function round(stage: Stage, settled: boolean): Observable<never> {
  const { random } = stage;
  const watched = random.chance(0.12);
  const size = random.pick([1, 1, 1, 1, 2, 3]);
  const linger = watched && size === 1 ? random.integer(0, 1500) : 0;
  const flows = Array.from({ length: size }, (_, i) => {
    const cancelAfter = random.chance(0.1) ? random.integer(0, random.pick([30, 400, 2000])) : undefined;
    const flow$ = oneShot$(stage, random.pick(PLANS), { queued: i > 0 || !settled, cancelAfter, linger });
    return i === 0 ? flow$ : concat(wait$(stage, random.integer(0, 600)), flow$);
  });
  const pause$ = random.chance(0.5) ? wait$(stage, random.integer(0, 1500)) : EMPTY;
  return concat(watched ? watchers$(stage, merge(...flows)) : merge(...flows), pause$);
}

/** These strike by the clock, so they also fall between packets, where the line shows nothing. */
function outage$(stage: Stage, struck: (kind: string) => void): Observable<never> {
  const { sim, random, judge, tell } = stage;
  if (!random.chance(0.04)) return EMPTY;
  const kind = random.pick(['restart', 'restart', 'unplug']);
  const strike$ = defer(() => {
    tell(kind);
    struck(kind);
    if (kind === 'restart') {
      judge.restarted(stage.scheduler.now());
      sim.restart();
      return EMPTY;
    }
    judge.cable(true);
    sim.unplug();
    const plug$ = defer(() => {
      tell('plug');
      sim.plug();
      judge.cable(false);
      return EMPTY;
    });
    return concat(wait$(stage, random.integer(200, 3000)), plug$);
  });
  return concat(wait$(stage, random.integer(0, random.pick([300, 2000]))), strike$);
}

function drop$(stage: Stage, bridge: Bridge, struck: (kind: string) => void): Observable<never> {
  const { random, judge, tell } = stage;
  if (!random.chance(0.06)) return EMPTY;
  const strike$ = defer(() => {
    tell('the connection drops');
    struck('drop');
    judge.dropped();
    bridge.drop();
    return EMPTY;
  });
  return concat(wait$(stage, random.integer(0, random.pick([300, 2000, 8000]))), strike$);
}

function wait$({ scheduler }: Stage, ms: number): Observable<never> {
  return timer(ms, scheduler).pipe(ignoreElements());
}
