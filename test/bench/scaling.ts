import { equal } from 'node:assert/strict';
import { backup$, createSensor, formatBackup, orThrow, parseBackup, restore$ } from 'r301t';
import { createSimulator } from 'r301t/simulator';
import { VirtualTimeScheduler } from 'rxjs';
import { cpuTime, kB, linear, liveBytes, median, type Row } from './figures.js';
import { people } from './remote.js';

const SIZES = [170, 1700];
const RUNS = 7;
const SAMPLES = 10;

/** A library goes from one simulator through a file to another, on virtual time, so that only computing counts. */
export async function* scaling(): AsyncGenerator<Row> {
  const copies = SIZES.map(copier);
  for (const copy of copies) copy();

  const times = Array.from({ length: RUNS }, () =>
    copies.map((copy) => {
      const start = cpuTime();
      copy();
      return cpuTime() - start;
    }),
  );
  const peaks = Array.from({ length: 3 }, () =>
    copies.map((copy) => {
      const before = liveBytes();
      let peak = 0;
      copy(() => (peak = Math.max(peak, liveBytes() - before)));
      return peak;
    }),
  );
  yield row('Processor time', times, (ms) => `${ms.toFixed(0)} ms`);
  yield row('Memory', peaks, kB);
}

function row(what: string, runs: readonly number[][], format: (value: number) => string): Row {
  const [small, large] = SIZES.map((_, i) => median(runs.map((run) => run[i])));
  const name = `${what} of backup and restore, from ${SIZES.join(' templates to ')}`;
  return linear(name, large / small, `, ${format(small)} to ${format(large)}`);
}

/** Returns a function that copies a library of this size, and calls `sample` at even steps on the way. */
function copier(size: number): (sample?: () => void) => void {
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
