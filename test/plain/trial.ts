import { identity, VirtualTimeScheduler } from 'rxjs';
import { createSensor, results } from '../../lib/index.js';
import { createSimulator, type Simulator } from '../../transports/simulator/index.js';
import { Random } from '../../transports/simulator/random.js';
import { narrate } from '../chaos/story.js';
import { plainClient, Refusal } from './client.js';
import { gapsOf, lowestFree } from './evidence.js';
import { faultIn, judgeError, type Ending, type Verdict } from './judge.js';
import { drawOddModule, type OddModule } from './odd-module.js';
import { STEPS, type Step } from './steps.js';

const STEPS_EACH = 10;
/** These follow a faulty spell, on a clean line. A command that was given up because of the line fails one of them. */
const AFTERWARDS = ['write', 'backup', 'verify by template'];
const HANG_MS = 3_600_000;

export interface Outcome {
  readonly step: string;
  readonly plainIsRight: boolean;
  readonly verdict: Verdict;
}

export interface Trial {
  /** How the module differs from an R301T, or its name. */
  readonly module: string;
  /** A fault is the last, since what follows it proves nothing. */
  readonly outcomes: readonly Outcome[];
}

/**
 * One module, one connection and a few steps in any order, all decided by the seed. Before each step the plain client
 * gets a twin of the module as it then is, on a clean line.
 */
export function runTrial(seed: number, alwaysClean: boolean, print?: (line: string) => void): Trial {
  const random = new Random(`plain ${seed}`);
  const odd = drawOddModule(random, { capacity: random.pick([6, 6, 20, 20, 20, 300, 300, 1100]) });
  const { model, capacity, told } = odd;
  const scheduler = new VirtualTimeScheduler();
  const sim = createSimulator({ model, capacity, seed, scheduler, enrolled: drawLibrary(random, capacity) });
  const sensor = createSensor(sim.transport, { model: told });
  let cleanLine = alwaysClean;
  if (!cleanLine) sim.faults.random({ rate: random.pick([0.01, 0.03, 0.1]) });
  const tell = (line: string) => print?.(`${scheduler.now().toFixed(0).padStart(8)}  ${line}`);
  if (print) narrate(sim, sensor, tell);
  let wrote = false;
  sim.log$.subscribe(({ type }) => (wrote ||= type === 'store' || type === 'delete'));

  const runSdk = (step: Step): Ending => {
    let [result, ending]: [unknown?, Ending?] = [];
    step
      .flow$(sensor)
      .pipe(step.finger ? sim.person.follow(step.finger) : identity, results())
      .subscribe({
        next: (event) => (result = event),
        complete: () => (ending = { value: step.toValue?.(result) }),
        error: (error) => (ending = { error }),
      });
    scheduler.maxFrames = scheduler.now() + HANG_MS;
    scheduler.flush();
    return ending;
  };

  const outcomes: Outcome[] = [];
  /** Returns whether the trial may go on. */
  const take = (name: string, step: Step): boolean => {
    const before = sim.library;
    const plainIsRight = !step.plain || (cleanLine && plainEndsRight(step, sim, odd));
    const gaps = gapsOf(model, capacity, before.keys(), step.wanted);
    tell(`begins: ${step.label}; used: ${[...before.keys()]}; cannot show: ${gaps}`);
    wrote = false;
    const ending = runSdk(step);
    const fault = faultIn(step, ending, before, sim);
    const error = ending?.['error'];
    const verdict = fault
      ? { fault }
      : error
        ? judgeError(step, error, { gaps, plainIsRight, cleanLine, wrote })
        : 'right';
    tell(`ends: ${JSON.stringify(verdict)}${error ? `; ${error.code}: ${error.message}` : ''}`);
    outcomes.push({ step: name, plainIsRight, verdict });
    if (typeof verdict === 'string') return true;
    if ('fault' in verdict) return false;
    return !step.instead || take(`${name}, as the refusal advises`, step.instead(verdict.refusedFor));
  };

  const names = Object.keys(STEPS) as [string];
  for (let i = 0; i < STEPS_EACH + (alwaysClean ? 0 : AFTERWARDS.length); i++) {
    if (i === STEPS_EACH) {
      sim.faults.clear();
      cleanLine = true;
    }
    const any = (slots: number[]) => slots[random.integer(0, slots.length - 1)];
    const { library } = sim;
    const free = [...Array(capacity).keys()].filter((slot) => !library.has(slot));
    const name = AFTERWARDS[i - STEPS_EACH] ?? random.pick(names);
    const step = STEPS[name]({
      sim,
      lowest: lowestFree(model, capacity, library.keys()) ?? free[0],
      free: any(free),
      used: any([...library.keys()]),
      stranger: `guest ${i}`,
    });
    if (step && !take(name, step)) break;
  }
  return { module: odd.label, outcomes };
}

function plainEndsRight(step: Step, original: Simulator, { model, capacity }: OddModule): boolean {
  const scheduler = new VirtualTimeScheduler();
  const twin = createSimulator({ model, scheduler, timing: 'instant', flash: original.saveFlash() });
  const client = plainClient(twin, scheduler, capacity, model.presses);
  const before = twin.library;
  try {
    return !faultIn(step, { value: step.plain(client) }, before, twin);
  } catch (error) {
    if (error instanceof Refusal) return false;
    throw error;
  }
}

/** Empty, a few anywhere, or nearly all of the low slots. */
export function drawLibrary(random: Random, capacity: number): Record<number, string> {
  const sparse = Array.from({ length: random.integer(1, 4) }, () => random.integer(0, random.pick([6, capacity]) - 1));
  const dense = [...Array(Math.min(capacity, 20)).keys()].filter(() => random.chance(0.9));
  return Object.fromEntries(random.pick([[], sparse, sparse, dense]).map((slot) => [slot, `resident ${slot}`]));
}
