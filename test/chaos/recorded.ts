// Records flows on a faulty line, looks for secrets in the recording, and runs the same flows again on its replay.
import { catchError, concat, concatMap, defer, EMPTY, identity, ignoreElements, merge, range } from 'rxjs';
import { takeUntil, tap, timer, VirtualTimeScheduler, type Observable } from 'rxjs';
import { createSensor, watchIdentify$, type Sensor, type Transport } from '../../lib/index.js';
import { record, replay } from '../../transports/recording/index.js';
import { Random } from '../../transports/simulator/random.js';
import { PLANS } from './jobs/index.js';
import { anybody, type Job, type World } from './jobs/job.js';
import { Bridge } from './network.js';
import { answer } from './person.js';
import { drawScenario, type Mix } from './scenario.js';
import { Secrets } from './secrets.js';
import type { Stage } from './stage.js';
import { wire } from './wiring.js';

const ROUNDS = 14;
const HANG_MS = 100 * 3_600_000;

/** One flow of a round. It is drawn once, and run both times. */
interface Act extends Pick<Job, 'label' | 'flow$' | 'finger'> {
  readonly name: string;
  readonly after: number;
  readonly cancelAfter: number | undefined;
}

export interface RecordedTally {
  flows: number;
  episodes: number;
  /** Episodes that replay only when the host's own templates are swapped for their stand-ins. */
  needStandIns: number;
  readonly faults: Set<string>;
  readonly problems: string[];
}

export function runRecorded(flows: number, firstSeed: number, mix: Mix): RecordedTally {
  const tally: RecordedTally = { flows: 0, episodes: 0, needStandIns: 0, faults: new Set(), problems: [] };
  while (tally.flows < flows) episode(firstSeed + tally.episodes++, mix, tally);
  return tally;
}

function episode(seed: number, mix: Mix, tally: RecordedTally): void {
  const scheduler = new VirtualTimeScheduler();
  const random = new Random(`recorded ${seed}`);
  const scenario = drawScenario(random, mix);
  const { sim, transport, pairing } = wire(scenario, random, { seed, scheduler });
  const { network, module, told } = scenario;
  const bridge = network && new Bridge(transport, network, new Random(`network ${seed}`), scheduler);
  const options = { model: told, pairing, address: module.address, password: module.password };
  const secrets = new Secrets(sim, module.password);
  const world: World = { sim: secrets.lending(sim), random, scenario };
  sim.log$.subscribe((entry) => entry.type === 'fault' && tally.faults.add(entry.kind));
  sim.faults.random({ rate: mix.rate, kinds: mix.kinds });

  const rounds: Act[][] = [];
  const lines: string[] = [];
  const stage = { ...world, scheduler, convict: () => undefined, tell: () => undefined } as unknown as Stage;
  const recorded = record(secrets.tapped(bridge ?? transport), (line) => lines.push(line));
  const unplug = () => (sim.unplug(), scheduler.schedule(() => sim.plug(), random.integer(200, 3000)));
  const nextRound = (index: number) => {
    const outage = random.pick<() => unknown>([() => sim.restart(), unplug, () => bridge?.drop()]);
    if (mix.outages && random.chance(0.1)) scheduler.schedule(outage, random.integer(0, 3000));
    return (rounds[index] = drawRound(world));
  };
  const first = perform(recorded, scheduler, options, nextRound, stage);
  tally.flows += rounds.flat().length;

  const problem = (text: string) => tally.problems.push(`Seed ${seed}: ${text}`);
  const leak = secrets.foundIn(lines);
  if (leak) problem(leak);
  const again = (): string | undefined => {
    const clock = new VirtualTimeScheduler();
    const story = perform(replay(lines, { scheduler: clock, pairing }), clock, options, (i) => rounds[i] ?? []);
    const at = [...first, ''].findIndex((line, i) => line !== (story[i] ?? ''));
    return at < 0 ? undefined : `recorded\n  ${first[at]}\nreplayed\n  ${story[at]}`;
  };
  if (again() === undefined) return;
  secrets.swapLentForStandIns(lines);
  const difference = again();
  if (difference) problem(difference);
  else tally.needStandIns++;
}

function drawRound(world: World): Act[] {
  const { random } = world;
  const acts = Array.from({ length: random.pick([1, 1, 1, 1, 2, 3]) }, (_, i): Act => {
    const plan = random.pick(PLANS);
    const cancelAfter = random.chance(0.1) ? random.integer(0, random.pick([30, 400, 2000])) : undefined;
    return { ...plan(world), name: plan.name, after: random.integer(0, i === 0 ? 1500 : 600), cancelAfter };
  });
  const watcher = { label: 'watch', name: 'watch', flow$: watchIdentify$, finger: anybody(world), after: 0 };
  return random.chance(0.12) ? [...acts, { ...watcher, cancelAfter: random.integer(500, 6000) }] : acts;
}

/** Runs the rounds, and tells every event and error of every flow, with its time. Without a stage nobody presses. */
function perform(
  transport: Transport,
  scheduler: VirtualTimeScheduler,
  options: Parameters<typeof createSensor>[1],
  roundOf: (index: number) => Act[],
  stage?: Stage,
): string[] {
  const story: string[] = [];
  const sensor: Sensor = createSensor(transport, options);
  const act$ = ({ label, name, flow$, finger, after, cancelAfter }: Act): Observable<never> => {
    const tell = (what: string) => story.push(`${scheduler.now()} ${label}: ${what}`);
    return timer(after, scheduler).pipe(
      concatMap(() =>
        flow$(sensor).pipe(
          stage && finger ? answer(stage, name, finger, 0) : identity,
          cancelAfter === undefined ? identity : takeUntil(timer(cancelAfter, scheduler)),
        ),
      ),
      tap({ next: (event) => tell(JSON.stringify(event, withoutSecrets)), error: (error) => tell(error.code) }),
      catchError(() => EMPTY),
      ignoreElements(),
    );
  };
  const round$ = (index: number) => merge(...roundOf(index).map(act$));
  const end$ = defer(() => (story.push('the end'), void sensor.close(), EMPTY));
  concat(range(ROUNDS).pipe(concatMap(round$)), end$).subscribe();
  scheduler.maxFrames = HANG_MS;
  scheduler.flush();
  if (!story.includes('the end')) throw new Error(`A flow never ended:\n${story.slice(-5).join('\n')}`);
  return story;
}

/** A stand-in has only the length of its original. */
function withoutSecrets(key: string, value: unknown): unknown {
  return value instanceof Uint8Array ? `${value.length} bytes` : key === 'text' || key === 'createdAt' ? '' : value;
}
