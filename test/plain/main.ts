import { parseArgs } from 'node:util';
import { loadBundle } from '../chaos/build.js';
import { whole } from '../chaos/whole.js';

const { values } = parseArgs({
  options: {
    modules: { type: 'string', default: '5000' },
    seed: { type: 'string', default: '1' },
    replay: { type: 'string' },
    line: { type: 'string' },
  },
});
if (![undefined, 'clean', 'faulty'].includes(values.line)) throw new Error('--line is clean or faulty.');
const { runSurvey, runTrial, summary } = await loadBundle<typeof import('./survey.js')>('test/plain/survey.ts');

if (values.replay !== undefined) {
  const { module, outcomes } = runTrial(whole(values.replay), values.line !== 'faulty', console.log);
  const fault = outcomes.at(-1)?.verdict['fault'];
  console.log(`Module: ${module}\n${fault?.join(': ') ?? 'Nothing wrong.'}`);
  process.exitCode = fault ? 1 : 0;
} else {
  for (const line of values.line ? [values.line] : ['clean', 'faulty']) {
    const survey = runSurvey(whole(values.modules), whole(values.seed), line === 'clean');
    for (const { seed, step, fault, module } of survey.faults)
      console.log(`Seed ${seed}: ${step}: ${fault.join(': ')} on ${module}`);
    console.log(`On a ${line} line, ${summary(survey)}\n`);
    if (survey.faults.length === 0) continue;
    console.log(`Replay one: npm run plain -- --line ${line} --replay SEED\n`);
    process.exitCode = 1;
  }
  console.log(process.exitCode ? 'FAIL' : 'pass');
}
