import { counted, listed } from '../chaos/report.js';
import type { Fault } from './judge.js';
import { runTrial } from './trial.js';

export { runTrial };

export interface Survey {
  readonly modules: number;
  /** For each step that did no harm, how it ended. */
  readonly endings: string[];
  /** For each refusal where the plain client ends right, what the module could not show. */
  readonly refusals: string[];
  readonly faults: { readonly seed: number; readonly module: string; readonly step: string; readonly fault: Fault }[];
}

/** Runs a trial for each of so many seeds. */
export function runSurvey(modules: number, firstSeed: number, cleanLine: boolean): Survey {
  const survey: Survey = { modules, endings: [], refusals: [], faults: [] };
  for (let seed = firstSeed; seed < firstSeed + modules; seed++) {
    const { module, outcomes } = runTrial(seed, cleanLine);
    for (const { step, plainIsRight, verdict } of outcomes) {
      if (verdict === 'right') survey.endings.push(plainIsRight || !cleanLine ? 'right' : 'right where plain is not');
      else if (verdict === 'failed') survey.endings.push(cleanLine ? 'failed as plain does' : 'failed without harm');
      // A stray reply can pass for proof that a command works, and no later silence is then put down to the module.
      else if ('fault' in verdict && !cleanLine && verdict.fault[0] === 'blames-the-line')
        survey.endings.push('blamed the line after its faults had ended');
      else if ('fault' in verdict) survey.faults.push({ seed, module, step, fault: verdict.fault });
      else survey.refusals.push(verdict.refusedFor.join(' and '));
    }
  }
  return survey;
}

export function summary({ modules, endings, refusals, faults }: Survey): string {
  return [
    `${endings.length + refusals.length + faults.length} steps on ${modules} modules: ${listed(counted(endings))}`,
    `Refused, by what the module cannot show: ${refusals.length} (${listed(counted(refusals))})`,
    `Faults: ${faults.length} (${listed(counted(faults.map(({ fault: [kind] }) => kind)))})`,
  ].join('\n');
}
