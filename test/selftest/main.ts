import { parseArgs } from 'node:util';
import { loadBundle } from '../chaos/build.js';
import { counted, listed } from '../chaos/report.js';
import { whole } from '../chaos/whole.js';

const { values } = parseArgs({
  options: {
    modules: { type: 'string', default: '1000' },
    seed: { type: 'string', default: '1' },
    replay: { type: 'string' },
  },
});
const { runTrial } = await loadBundle<typeof import('./trial.js')>('test/selftest/trial.ts');

const [first, count] = values.replay ? [whole(values.replay), 1] : [whole(values.seed), whole(values.modules)];
const trials = Array.from({ length: count }, (_, i) => {
  const trial = runTrial(first + i, values.replay ? console.log : undefined);
  if (trial.faults.length > 0) console.log(`Seed ${first + i}: ${trial.module}\n  ${trial.faults.join('\n  ')}`);
  return trial;
});
const seconds = trials.map(({ ms }) => Math.round(ms / 1000)).sort((a, b) => a - b);
const faulty = trials.filter(({ faults }) => faults.length > 0).length;
console.log(
  `${count} modules, ${faulty} with a fault. Half took up to ${seconds[count >> 1]} s, and all ${seconds.at(-1)} s.`,
);
console.log(`Quirks that a test with a finger missed: ${listed(counted(trials.flatMap(({ missed }) => missed)))}`);
console.log(faulty > 0 ? 'Replay one: npm run selftests -- --replay SEED\nFAIL' : 'pass');
process.exitCode = faulty > 0 ? 1 : 0;
