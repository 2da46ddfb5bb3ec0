import { equal } from 'node:assert/strict';
import { backup$, createSensor, formatBackup, orThrow, parseBackup, restore$ } from 'r301t';
import { createSimulator } from 'r301t/simulator';
import { VirtualTimeScheduler } from 'rxjs';
import { cpuTime, kB, linear, liveBytes, median, type Row } from './figures.js';
import { people } from './remote.js';

export const SIZES = [170, 1700];
const RUNS = 7;
const SAMPLES = 10;

/** A library goes from one simulator through a file to another, on virtual time, so that only computing counts. */
export async function* scaling(): AsyncGenerator<Row> {
  yield* growth(`backup and restore, from ${SIZES.join(' templates to ')}`, copier);
}

/** Does a job of one size, and calls `sample` wherever memory should be measured. */
export type Job = (sample?: () => void) => unknown;

/** How time and memory grow from the small job to the large one. */
export async function* growth(what: string, jobOf: (size: number) => Job): AsyncGenerator<Row> {
  const jobs = SIZES.map(jobOf);
  const medians = async (runs: number, measure: (job: Job) => Promise<number>) => {
    const values = jobs.map((): number[] => []);
    for (let run = 0; run < runs; run++) for (const [i, job] of jobs.entries()) values[i].push(await measure(job));
    return values.map(median);
  };
  for (const job of jobs) await job();

  const times = await medians(RUNS, async (job) => {
    const start = cpuTime();
    await job();
    return cpuTime() - start;
  });
  const peaks = await medians(3, async (job) => {
    // The last job stays reachable until another has run, and would count against the baseline.
    await jobOf(SAMPLES)();
    const before = liveBytes();
    let peak = 0;
    await job(() => (peak = Math.max(peak, liveBytes() - before)));
    return peak;
  });
  yield row(`Processor time of ${what}`, times, (ms) => `${ms.toFixed(0)} ms`);
  yield row(`Memory of ${what}`, peaks, kB);
}

function row(name: string, [small, large]: readonly number[], format: (value: number) => string): Row {
  return linear(name, large / small, `, ${format(small)} to ${format(large)}`);
}

/** Returns a function that copies a library of this size, and calls `sample` at even steps on the way. */
function copier(size: number): Job {
  const scheduler = new VirtualTimeScheduler();
  const source = createSensor(createSimulator({ scheduler, enrolled: people(size) }).transport);
  return (sample) => {
    const run = (flow$) => {
      let result;
      flow$.subscribe((event) => {
        result = event;
        if (event.done % (size / SAMPLES) === 0) sample?.();
      });
      scheduler.flush();
      return result;
    };
    const file = formatBackup(run(backup$(source)).backup);
    const target = createSensor(createSimulator({ scheduler }).transport);
    equal(run(restore$(target, { backup: orThrow(parseBackup(file)) })).count, size);
  };
}
