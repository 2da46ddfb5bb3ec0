// Gives every parser damaged input. The npm script limits the heap, so a parser that hoards memory ends the run.
import { parseArgs } from 'node:util';
import { fuzz, TARGETS } from './targets.js';

const MOST_MS = 2000;

const { values } = parseArgs({
  options: { inputs: { type: 'string', default: '10000' }, seed: { type: 'string', default: '0' } },
});
const [inputs, first] = [Number(values.inputs), Number(values.seed)];
if (!(Number.isInteger(first) && inputs >= 1)) throw new Error('--inputs and --seed take whole numbers.');

for (const name of Object.keys(TARGETS)) {
  let [read, slowest, slowestSeed] = [0, 0, first];
  for (let seed = first; seed < first + inputs; seed++) {
    const start = performance.now();
    if (fuzz(name, seed)) read++;
    const ms = Math.ceil(performance.now() - start);
    if (ms > slowest) [slowest, slowestSeed] = [ms, seed];
  }
  console.log(`${name}: ${read} read, ${inputs - read} refused, slowest ${slowest} ms (seed ${slowestSeed})`);
  if (slowest > MOST_MS) process.exitCode = 1;
}
console.log(`Peak memory: ${Math.ceil(process.resourceUsage().maxRSS / 1024)} MiB`);
