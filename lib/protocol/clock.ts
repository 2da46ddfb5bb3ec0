import type { SchedulerLike } from 'rxjs';

/**
 * Milliseconds for measuring how long something took. RxJS's real-time schedulers tell the wall clock, which jumps
 * when it is set, so the monotonic clock stands in for them. Virtual time is taken as it is.
 */
export function monotonicNow(scheduler: SchedulerLike): number {
  const now = scheduler.now();
  return Math.abs(now - Date.now()) < 1000 ? Math.floor(performance.now()) : now;
}
