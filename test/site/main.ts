import { parseArgs } from 'node:util';
import { whole } from '../chaos/whole.js';
import type { Model } from './campaign.js';
import { loadSite } from './mutants.js';

const { values } = parseArgs({
  options: {
    operations: { type: 'string', default: '100000' },
    seed: { type: 'string', default: '1' },
    model: { type: 'string', multiple: true, default: ['roster', 'words'] },
    replay: { type: 'string' },
  },
});
const { runCampaign, runEpisode } = await loadSite();
for (const model of values.model as Model[]) {
  if (values.replay === undefined) {
    const { counts, violations } = runCampaign(model, whole(values.operations), whole(values.seed));
    console.log(`The model \`${model}\`:`);
    for (const [what, count] of Object.entries(counts).sort()) console.log(`${String(count).padStart(8)} ${what}`);
    for (const violation of violations) console.log(`npm run site -- --model ${model} --replay ${violation}`);
    if (violations.length > 0) process.exitCode = 1;
  } else if (runEpisode(model, whole(values.replay), console.log).violation) process.exitCode = 1;
}
console.log(process.exitCode ? 'FAIL' : 'pass');
