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
