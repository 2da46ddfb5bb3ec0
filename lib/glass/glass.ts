import type { RetryReason } from '../events.js';
import type { Counts, Turn } from '../link/index.js';
import { monotonicNow } from '../protocol/clock.js';

/** What one GenImg found: a finger that is now in the image buffer, none, or one that it could not take. */
export type Reading = 'finger' | 'none' | RetryReason;

/** What is known about the glass of one sensor, from every GenImg that any flow has sent. */
export interface Glass {
  readonly reading: Reading;
  /** When that was, by the sensor's scheduler and by the monotonic clock. */
  readonly time: number;
  readonly monotonicTime: number;
  /** How many polls in a row have had that reading, and how many there have been in all. */
  readonly streak: number;
  readonly polls: number;
  /** Counts the presses. One lasts until the glass reads empty, or the module wakes from a long silence. */
  readonly press: number;
  /** Whether a one-shot flow has taken this press, or a watcher has given its verdict. */
  readonly used: boolean;
  /** The last poll at which a one-shot flow took this press, or 0. */
  readonly takenAt: number;
  /** Whether a lift may have gone unseen during this press. That lasts, since each lookup that it calls for may hide one. */
  readonly blind: boolean;
  /** When this press began, by the monotonic clock. */
  readonly pressedAt: number;
  /** Whether an image without features has passed for a lift, and the glass has not read empty since. */
  readonly sunlit: boolean;
}

const UNTOUCHED: Glass = {
  reading: 'none',
  time: 0,
  monotonicTime: 0,
  streak: 0,
  polls: 0,
  press: 0,
  used: false,
  takenAt: 0,
  blind: false,
  pressedAt: 0,
  sunlit: false,
};

class Latest {
  glass = UNTOUCHED;
  sincePoll: (() => Counts) | undefined;
}

export function glassOf({ root }: Turn): Glass {
  return root.part(Latest).glass;
}

function update({ root }: Turn, changes: Partial<Glass>): void {
  const latest = root.part(Latest);
  latest.glass = { ...latest.glass, ...changes };
}

export function recordPoll(turn: Turn, reading: Reading, by: 'flow' | 'watcher'): void {
  const latest = turn.root.part(Latest);
  const counts = latest.sincePoll?.();
  latest.sincePoll = turn.countFromNow();
  // A module that has power only while it is touched never reads empty.
  if (counts?.wakings) recordLift(turn);
  const last = latest.glass;
  const polls = last.polls + 1;
  const empty = reading === 'none';
  const taken = reading === 'finger' && by === 'flow';
  const begins = last.reading === 'none' && !empty;
  const monotonicTime = monotonicNow(turn.scheduler);
  update(turn, {
    reading,
    time: turn.scheduler.now(),
    monotonicTime,
    streak: reading === last.reading ? last.streak + 1 : 1,
    polls,
    press: begins ? last.press + 1 : last.press,
    used: !empty && (taken || last.used),
    takenAt: taken ? polls : empty ? 0 : last.takenAt,
    blind: !begins && (last.blind || Boolean(counts?.faults)),
    pressedAt: begins ? monotonicTime : last.pressedAt,
    sunlit: !empty && last.sunlit,
  });
}

/** The glass has been bare, though no poll read so. With `sunlit`, the last poll's image has proved to be of no finger. */
export function recordLift(turn: Turn, sunlit = false): void {
  update(turn, { reading: 'none', streak: 1, used: false, takenAt: 0, sunlit });
}

export function recordBlindSpell(turn: Turn): void {
  update(turn, { blind: true });
}

export function recordVerdict(turn: Turn): void {
  update(turn, { used: true });
}
