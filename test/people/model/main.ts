import { parseArgs } from 'node:util';
import { whole } from '../../chaos/whole.js';
import { loadCampaign, MUTANTS } from './mutants.js';

const { values } = parseArgs({
  options: {
    operations: { type: 'string' },
    seed: { type: 'string', default: '1' },
    replay: { type: 'string' },
    mutants: { type: 'boolean' },
  },
});
const operations = whole(values.operations ?? (values.mutants ? '5000' : '100000'));
const seed = whole(values.seed);

const passed = await (values.replay !== undefined ? replay : values.mutants ? mutants : campaign)();
console.log(passed ? 'pass' : 'FAIL');
process.exitCode = passed ? 0 : 1;

async function campaign(): Promise<boolean> {
  const { counts, violations } = (await loadCampaign()).runCampaign(operations, seed);
  for (const [what, count] of Object.entries(counts).sort()) console.log(`${String(count).padStart(8)} ${what}`);
  for (const { seed, harm, detail } of violations)
    console.log(`npm run people -- --replay ${seed}: ${harm}: ${detail}`);
  return violations.length === 0;
}

async function replay(): Promise<boolean> {
  const { runEpisode, EPISODE } = await loadCampaign();
  return !runEpisode(whole(values.replay), { operations: EPISODE, tell: console.log }).violation;
}

async function mutants(): Promise<boolean> {
  let caught = true;
  for (const [name, patches] of Object.entries(MUTANTS)) {
    const { violations } = (await loadCampaign(patches)).runCampaign(operations, seed);
    console.log(`${name}: ${violations.length} harms: ${[...new Set(violations.map(({ harm }) => harm))].join(', ')}`);
    caught &&= violations.length > 0;
  }
  return caught;
}
