import { concat, EMPTY, filter, map, of, type Observable } from 'rxjs';
import { askAgain, type Retry, type Verdict } from '../events.js';
import { mayMatch$ } from '../library/guards.js';
import type { SlotRange } from '../library/options.js';
import { isInRange, searchRanges$ } from '../library/search.js';
import type { Turn } from '../link/index.js';
import { isPress } from './finger.js';
import { glassOf, recordVerdict, type Glass } from './glass.js';
import { extract$, withRetakes$ } from './press.js';

/** A watcher that wants one verdict for each press, within its range of slots. */
export class Searcher {
  private readonly joinedAt: number;
  private warned: number | undefined;
  /** The poll that was last searched for it, and what came of that. */
  private searched: { readonly glass: Glass; readonly event: Verdict | Retry } | undefined;

  constructor(
    owner: Turn,
    readonly range: SlotRange,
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

/** What came of a press, and for whom. */
export interface Identification {
  readonly type: 'identification';
  readonly event: Verdict | Retry;
  readonly capturedAt: number;
  readonly recipients: ReadonlySet<Searcher>;
}

/** Answers every searcher who awaits the press just read, from one extraction. */
export function identifyPress$(
  turn: Turn,
  searchers: () => readonly Searcher[],
  sunlit: boolean,
): Observable<Identification> {
  const waiting = (): Searcher[] => searchers().filter((searcher) => searcher.awaits(glassOf(turn), sunlit));
  const { reading } = glassOf(turn);
  if (!isPress(turn, reading) || waiting().length === 0) return EMPTY;

  const ranges = (): SlotRange[] => waiting().map(({ range }) => range);
  const search$ = concat(
    searchRanges$(turn, ranges, (slot) => mayMatch$(turn, slot)),
    of<Verdict>({ type: 'no-match' }),
  );
  const events$ =
    reading === 'finger' ? withRetakes$(turn, extract$(turn, 1, search$), 'watcher') : of(askAgain(reading));
  return events$.pipe(
    filter((event) => event.type === 'matched' || event.type === 'no-match' || event.type === 'retry'),
    map((event): Identification => {
      const glass = glassOf(turn);
      const concerned = waiting().filter(({ range }) => event.type !== 'matched' || isInRange(event.slot, range));
      const recipients = new Set(concerned.filter((searcher) => searcher.takes(event, glass)));
      if (event.type !== 'retry') recordVerdict(turn);
      return { type: 'identification', event, capturedAt: glass.time, recipients };
    }),
  );
}
