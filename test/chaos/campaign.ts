import { runEpisode } from './episode.js';
import type { Violation } from './jobs/job.js';
import type { Mix } from './scenario.js';

export { runEpisode };

export type Counts = Record<string, number>;

export interface Tally {
  flows: number;
  episodes: number;
  /** By kind of flow, how many ended in each way. */
  readonly outcomes: Record<string, Counts>;
  readonly faults: Counts;
  /** The seeds of the episodes in which a flow ended with an error that was not its due. */
  readonly failures: { readonly seed: number; readonly flow: string; readonly outcome: string }[];
  readonly violations: { readonly seed: number; readonly violation: Violation }[];
}

/** Runs episodes with seeds from `firstSeed` upward until they add up to this many flows. */
export function runCampaign(flows: number, firstSeed: number, mix: Mix): Tally {
  const tally: Tally = { flows: 0, episodes: 0, outcomes: {}, faults: {}, failures: [], violations: [] };
  while (tally.flows < flows) {
    const seed = firstSeed + tally.episodes++;
    const episode = runEpisode(seed, mix);
    for (const [flow, outcome] of episode.flows) {
      add((tally.outcomes[flow] ??= {}), outcome);
      if (!['right', 'cancelled', 'unplugged', 'lacking'].includes(outcome))
        tally.failures.push({ seed, flow, outcome });
    }
    for (const [kind, count] of Object.entries(episode.faults)) add(tally.faults, kind, count);
    if (episode.violation) tally.violations.push({ seed, violation: episode.violation });
    tally.flows += episode.flows.length + (episode.violation ? 1 : 0);
  }
  return tally;
}

function add(counts: Counts, name: string, count = 1): void {
  counts[name] = (counts[name] ?? 0) + count;
}
