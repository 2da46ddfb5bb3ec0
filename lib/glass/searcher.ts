import type { Retry, Verdict } from '../events.js';
import { libraryOf, type AcceptOptions, type SlotRange } from '../library/index.js';
import type { Turn } from '../link/index.js';
import { glassOf, type Glass } from './glass.js';

/** What a press is known to be: the poll that last showed it, and the slot that holds the finger, if any does. */
interface Known {
  readonly glass: Glass;
  readonly slot?: number | undefined;
  /** Whether one look since then has failed to find the finger. */
  readonly missed?: boolean;
}

/** A watcher that wants one verdict for each finger, within its range of slots. */
export class Searcher {
  private readonly joinedAt: number;
  private warned: number | undefined;
  private searchedAt: number | undefined;
  private last: Known | undefined;

  constructor(
    private readonly owner: Turn,
    readonly options: SlotRange & AcceptOptions,
  ) {
    this.joinedAt = glassOf(owner).polls;
  }

  /** What it knows of the finger on the glass. A one-shot flow may have taken anyone's. */
  get known(): Known | undefined {
    const { press, takenAt } = glassOf(this.owner);
    return this.last?.glass.press === press && this.last.glass.takenAt === takenAt ? this.last : undefined;
  }

  /** Whether it wants the latest poll searched. Sunlight or a blind spell may hide the lift between two fingers. */
  awaits(sunlit: boolean): boolean {
    return this.searchedAt !== glassOf(this.owner).polls && (sunlit || this.wasBlind() || this.lacksVerdict());
  }

  /** Notes that the latest poll needs no more searching, and which slot holds its finger. */
  settle(slot: number | undefined): void {
    this.last = { glass: glassOf(this.owner), slot };
    this.searchedAt = this.last.glass.polls;
  }

  /**
   * Notes what a poll has come to, unless it is of the known finger, and returns what is news. A poor press is news once.
   * `slot` is where the finger was found, even if that was no match.
   */
  takes(event: Verdict | Retry, slot?: number): Verdict | Retry | undefined {
    const { known, owner, warned } = this;
    const { press, polls } = glassOf(owner);
    const first = this.lacksVerdict();
    if (event.type === 'retry') {
      this.warned = press;
      if (event.reason === 'not-lifted') {
        // This module allows one Search for a press, so the miss before was another press's.
        if (known?.missed) return this.takes({ type: 'no-match' });
        this.searchedAt = polls;
        if (first || known) this.settle(known?.slot);
      }
      return first && warned !== press ? event : undefined;
    }
    let isNews = first || (known && slot !== undefined);
    if (slot === undefined && known?.slot !== undefined) {
      // A finger that has slipped misses too, so it takes two misses to show a stranger.
      if (!known.missed) {
        this.last = { ...known, missed: true };
        this.searchedAt = polls;
        return undefined;
      }
      isNews = glassOf(owner).blind && libraryOf(owner).found.has(known.slot);
    }
    this.settle(slot);
    return isNews ? event : undefined;
  }

  private wasBlind(): boolean {
    return glassOf(this.owner).blind && this.known !== undefined;
  }

  /** A finger that was there when it joined counts, but not one that a one-shot flow has taken since. */
  private lacksVerdict(): boolean {
    const { press, takenAt } = glassOf(this.owner);
    return press !== this.last?.glass.press && takenAt <= this.joinedAt;
  }
}
