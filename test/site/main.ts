import { parseArgs } from 'node:util';
import { whole } from '../chaos/whole.js';
import { loadSite } from './mutants.js';

const { values } = parseArgs({
  options: {
    operations: { type: 'string', default: '100000' },
    seed: { type: 'string', default: '1' },
    replay: { type: 'string' },
  },
});
const { runCampaign, runEpisode } = await loadSite();
if (values.replay === undefined) {
  const { counts, violations } = runCampaign(whole(values.operations), whole(values.seed));
  for (const [what, count] of Object.entries(counts).sort()) console.log(`${String(count).padStart(8)} ${what}`);
  for (const violation of violations) console.log(`npm run site -- --replay ${violation}`);
  process.exitCode = violations.length > 0 ? 1 : 0;
} else process.exitCode = runEpisode(whole(values.replay), console.log).violation ? 1 : 0;
console.log(process.exitCode ? 'FAIL' : 'pass');
