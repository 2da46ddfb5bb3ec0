const REASONS = new Map([
  ['offline', 'is offline'],
  ['syncing', 'has not saved it yet'],
  ['no-module', 'has no module'],
  ['no-leader', 'cannot hear of it until the leader runs'],
  ['broker-unreachable', 'cannot hear of it until the leader reaches the broker'],
  ['roster-too-large', 'cannot hear of it while the roster is too large for the broker'],
  ['outdated', 'runs a release that passes over rules, and must be updated'],
  ['leader-behind', 'has changes that the leader lacks'],
]);

/** Why a change does not hold at a door: the rest of a sentence that starts with that door. */
export function whyPending(why: string): string {
  return REASONS.get(why) ?? `has the problem ${why}`;
}
