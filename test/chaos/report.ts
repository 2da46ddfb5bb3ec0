import type { Counts, Tally } from './campaign.js';

export const LEAST_RIGHT = 0.999;

export function total({ outcomes }: Tally, outcome: string): number {
  return Object.values(outcomes).reduce((sum, counts) => sum + (counts[outcome] ?? 0), 0);
}

/** Among the flows that could finish: not cancelled, cut off by an unplug or beyond their module. */
export function shareRight(tally: Tally): number {
  const others = total(tally, 'cancelled') + total(tally, 'unplugged') + total(tally, 'lacking');
  return total(tally, 'right') / (tally.flows - others);
}

export function passes(tally: Tally): boolean {
  return tally.violations.length === 0 && shareRight(tally) >= LEAST_RIGHT;
}

export function harms({ violations }: Tally): string {
  return listed(counted(violations.map(({ violation: [harm] }) => harm)));
}

export function percent(share: number): string {
  return `${(100 * share).toFixed(3)}%`;
}

export function summary(tally: Tally): string {
  const { flows, episodes, faults, failures, violations, outcomes } = tally;
  const sizes = Object.entries(outcomes).map(([flow, counts]) => [flow, Object.values(counts).reduce((a, b) => a + b)]);
  return [
    `${flows} flows in ${episodes} episodes: ${listed(Object.fromEntries(sizes))}`,
    `Faults: ${listed(faults)}`,
    `Cancelled: ${total(tally, 'cancelled')}`,
    `Cut off by an unplug${faults.drop ? ' or a dropped connection' : ''}: ${total(tally, 'unplugged')}`,
    `Refused for what the module lacks: ${total(tally, 'lacking')}`,
    `Right: ${total(tally, 'right')}, ${percent(shareRight(tally))} of the rest (target ${percent(LEAST_RIGHT)})`,
    `No result: ${failures.length} (${listed(counted(failures.map(({ flow, outcome }) => `${flow} ${outcome}`)))})`,
    `Wrong: ${violations.length} (${harms(tally)})`,
  ].join('\n');
}

export function counted(names: readonly string[]): Counts {
  const counts: Counts = {};
  for (const name of names) counts[name] = (counts[name] ?? 0) + 1;
  return counts;
}

export function listed(counts: Counts): string {
  const entries = Object.entries(counts).sort(([, a], [, b]) => b - a);
  return entries.map(([name, count]) => `${count} ${name}`).join(', ') || 'none';
}
