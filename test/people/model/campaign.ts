import { runEpisode } from './episode.js';

export { runEpisode };
export const EPISODE = 100;

/** Runs one episode for each seed from the first, until there have been enough operations. */
export function runCampaign(operations: number, firstSeed: number) {
  const counts: Record<string, number> = { operations: 0 };
  const violations: { seed: number; harm: string; detail: string }[] = [];
  for (let seed = firstSeed; counts.operations < operations; seed++) {
    const { counts: more, violation } = runEpisode(seed, { operations: EPISODE });
    for (const [what, count] of Object.entries(more)) counts[what] = (counts[what] ?? 0) + count;
    if (violation) violations.push({ seed, harm: violation[0], detail: violation[1] });
  }
  return { counts, violations };
}

/** Finds a short story whose last operation changes something, and tells it again with a kill at each step of that. */
export function killAtEveryStep(operation: string, firstSeed = 1) {
  const run = (seed: number, killAt: number) => runEpisode(seed, { operations: 4, last: { operation, killAt } });
  let seed = firstSeed;
  while (!run(seed, Infinity).changed) seed++;
  const violations = [];
  for (let steps = 0; ; steps++) {
    const { killed, violation } = run(seed, steps);
    if (violation) violations.push({ seed, step: steps, violation });
    if (!killed) return { steps, violations };
  }
}
