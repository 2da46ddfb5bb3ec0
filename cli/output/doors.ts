import { listOf, whyPending } from '../../integrations/words/index.js';
import type { Doors, Pending } from '../../lib/door/index.js';
import type { Line } from './line.js';

const WEEK_MS = 6 * 86_400_000;

/** The rest of a sentence that starts with the door. */
function reasonOf({ door, why }: Pending, offlineSince: Doors['offlineSince'] = {}): string {
  const since = why === 'offline' && Object.hasOwn(offlineSince, door) ? offlineSince[door] : undefined;
  return since === undefined ? whyPending(why) : `has been offline since ${when(new Date(since))}`;
}

/** As in "Removed Ann. It holds at front and back; side has been offline since Tuesday." */
export function pendingLines(
  sentence: string,
  all: readonly (string | undefined)[],
  pending: readonly Pending[],
  offlineSince?: Doors['offlineSince'],
): Line[] {
  const holding = all.flatMap((id) => (id && !pending.some(({ door }) => door === id) ? id : []));
  if (pending.length === 0)
    return [{ text: all.length > 1 ? `${sentence} It holds at ${listOf(holding)}.` : sentence, tone: 'good' }];
  const where = holding.length > 0 ? `It holds at ${listOf(holding)}` : 'It does not hold everywhere';
  const reasons = pending.map((one) => `${one.door} ${reasonOf(one, offlineSince)}`);
  return [{ text: `${sentence} ${[where, ...reasons].join('; ')}.`, tone: 'warning' }];
}

function when(date: Date): string {
  if (date.toDateString() === new Date().toDateString()) return date.toTimeString().slice(0, 5);
  const isRecent = Math.abs(Date.now() - date.getTime()) < WEEK_MS;
  return date.toLocaleDateString('en-GB', isRecent ? { weekday: 'long' } : { dateStyle: 'long' });
}
