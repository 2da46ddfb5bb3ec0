import type { Retry, Verdict } from '../events.js';
import type { AcceptOptions, SlotRange } from '../library/index.js';
import type { Turn } from '../link/index.js';
import { glassOf, type Glass } from './glass.js';

/** A watcher that wants one verdict for each press, within its range of slots. */
export class Searcher {
  private readonly joinedAt: number;
  private warned: number | undefined;
  /** The poll that was last searched for it, and what came of that. */
  private searched: { readonly glass: Glass; readonly event: Verdict | Retry } | undefined;

  constructor(
    owner: Turn,
    readonly options: SlotRange & AcceptOptions,
  ) {
    this.joinedAt = glassOf(owner).polls;
  }

  /** Whether it wants this poll searched. In sunlight one press may hide the next, so there it wants them all. */
  awaits(glass: Glass, sunlit: boolean): boolean {
    return sunlit ? this.searched?.glass.polls !== glass.polls : this.lacksVerdict(glass);
  }

  /** Notes what a poll has come to, and says whether that is news. A poor press is news once. */
  takes(event: Verdict | Retry, glass: Glass): boolean {
    const first = this.lacksVerdict(glass);
    const before = this.searched;
    if (event.type !== 'retry' || event.reason === 'not-lifted') this.searched = { glass, event };
    if (event.type === 'retry') {
      const warned = this.warned === glass.press;
      this.warned = glass.press;
      return first && !warned;
    }
    // After the verdict, only a match that differs from the search before shows a new finger.
    if (first || event.type !== 'matched') return first;
    if (before?.glass.press !== glass.press || before.glass.takenAt !== glass.takenAt) return false;
    return before.event.type === 'matched' ? before.event.slot !== event.slot : before.event.type === 'no-match';
  }

  /** A finger that was there when it joined counts, but not one that a one-shot flow has taken since. */
  private lacksVerdict({ press, takenAt }: Glass): boolean {
    return press !== this.searched?.glass.press && takenAt <= this.joinedAt;
  }
}
