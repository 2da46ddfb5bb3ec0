import { tap, type Observable, type SchedulerLike } from 'rxjs';
import { monotonicNow } from '../protocol/clock.js';
import { every$ } from './operators.js';

const BEAT_MS = 250;
/** After this long the command line gives up on a door, and writes to its file. */
export const STALL_MS = 2000;

/** Notices when the process has not run for a while. What it reads as it wakes may have been sent at any time since. */
export class Stalls {
  #beat: number;
  /** The last one. It is `over` at the first beat that comes on time, when all that was waiting has been read. */
  #stall = { began: -Infinity, over: -Infinity };

  constructor(private readonly scheduler: SchedulerLike) {
    this.#beat = monotonicNow(scheduler);
  }

  watch$(): Observable<unknown> {
    return every$(BEAT_MS, this.scheduler).pipe(
      tap(() => {
        const { now, gap } = this.#look();
        if (gap < 2 * BEAT_MS) this.#stall.over = Math.min(this.#stall.over, now);
        this.#beat = now;
      }),
    );
  }

  /** When the last stall began, unless it was over by `time`. Both are on the monotonic clock. */
  since(time: number): number | undefined {
    this.#look();
    return time < this.#stall.over ? this.#stall.began : undefined;
  }

  #look(): { now: number; gap: number } {
    const now = monotonicNow(this.scheduler);
    const gap = now - this.#beat;
    if (gap > STALL_MS && this.#stall.over !== Infinity) this.#stall = { began: this.#beat, over: Infinity };
    return { now, gap };
  }
}
