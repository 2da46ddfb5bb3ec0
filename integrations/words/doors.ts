import type { LogPage } from '../../lib/door/for-adapters.js';
import { listOf } from './rules.js';

const REASONS = new Map([
  ['offline', 'is offline'],
  ['syncing', 'has not saved it yet'],
  ['no-module', 'has no module'],
  ['no-leader', 'cannot hear of it until the leader runs'],
  ['broker-unreachable', 'cannot hear of it until the leader reaches the broker'],
  ['roster-too-large', 'cannot hear of it while the roster is too large for the broker'],
  ['outdated', 'runs a release that ignores rules, and must be updated'],
  ['clock', 'has a wrong clock'],
  ['left-out', 'could not take every finger into its module'],
  ['leader-behind', 'has changes that the leader lacks'],
]);

/** Why a change does not hold at a door: the rest of a sentence that starts with that door. */
export function whyPending(why: string): string {
  return REASONS.get(why) ?? `has the problem ${why}`;
}

const GAPS = new Map([
  ['offline', 'it is offline'],
  ['no-log', 'it keeps no log'],
  ['no-leader', 'the leader has stopped'],
  ['broker-unreachable', 'the leader cannot reach the broker'],
]);

/** One sentence for each door whose entries a query may lack. */
export function describeMissing({ missing = [] }: LogPage, timeOf: (time: string) => string): string[] {
  return missing.map(({ door, since, why }) => {
    const which =
      since === null ? `All entries of door ${door} are` : `Any entries of door ${door} since ${timeOf(since)} are`;
    return `${which} missing: ${GAPS.get(why) ?? `it has the problem ${why}`}.`;
  });
}

/** Warns of ids in a group that may be misspelt. It is empty if there are none. */
export function describeUnknown({ unknownDoors = [] }: { readonly unknownDoors?: readonly string[] }): string {
  return unknownDoors.length === 0 ? '' : `The site knows no door called ${listOf(unknownDoors)}. Check the spelling.`;
}
