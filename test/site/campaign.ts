import { runRosterEpisode } from './roster-episode.js';
import { runWordsEpisode } from './words-episode.js';

const EPISODE = 100;

/** `roster` judges whom the doors admit, and `words` what they say. */
const MODELS = { roster: runRosterEpisode, words: runWordsEpisode };
export type Model = keyof typeof MODELS;

export const runEpisode = (model: Model, seed: number, tell?: (line: string) => void) =>
  MODELS[model](seed, EPISODE, tell);

export function runCampaign(model: Model, operations: number, firstSeed: number) {
  const [counts, violations] = [{} as Record<string, number>, [] as string[]];
  for (let seed = firstSeed; seed < firstSeed + operations / EPISODE; seed++) {
    const episode = runEpisode(model, seed);
    for (const [what, count] of Object.entries(episode.counts)) counts[what] = (counts[what] ?? 0) + count;
    if (episode.violation) violations.push(`${seed}: ${episode.violation}`);
  }
  return { counts, violations };
}
