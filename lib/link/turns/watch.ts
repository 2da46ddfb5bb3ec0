import { defer, finalize, merge, retry, takeUntil, timer, type MonoTypeOperatorFunction, type Observable } from 'rxjs';
import { hasCode } from '../../protocol/error.js';
import { Unavailable } from '../../protocol/unavailable.js';
import { TRIES } from '../limits.js';
import type { Link } from '../link.js';
import { onError } from '../operators.js';
import { INTERNAL, nest$, type Turn } from './turn.js';

const FIRST_BACK_OFF_MS = 100;
const LONGEST_BACK_OFF_MS = 2000;

/**
 * Runs `poll` as often as `repeat` subscribes to it, each time in a turn of its own that a long job will yield to.
 * It waits out whatever passes, reconnects, and completes when the sensor is closed. `wake$` cuts a back-off short.
 */
export function watch$<T>(
  outer: Turn,
  poll: (turn: Turn) => Observable<T>,
  repeat: MonoTypeOperatorFunction<T>,
  wake$: Observable<unknown>,
): Observable<T> {
  const { link, lock } = outer[INTERNAL];
  return defer(() => {
    let refusals = 0;
    const backOff = (error: unknown, failures: number): Observable<unknown> => {
      const refused = hasCode(error, 'refused', 'unsupported', 'bad-scan') && !(error instanceof Unavailable);
      refusals = refused ? (failures === 1 ? 1 : refusals + 1) : 0;
      if (refused ? refusals === TRIES.poll : !passes(link, error)) throw error;
      return merge(
        timer(Math.min(FIRST_BACK_OFF_MS * 2 ** (failures - 1), LONGEST_BACK_OFF_MS), link.scheduler),
        wake$,
      );
    };
    return nest$(outer, poll, 'watcher').pipe(
      retry({ delay: backOff }),
      repeat,
      takeUntil(lock.ended$),
      onError(outer === outer.root ? ['closed'] : [], []),
      finalize(link.addWatcher()),
    );
  });
}

function passes(link: Link, error: unknown): boolean {
  if (hasCode(error, 'disconnected', 'line-fault', 'buffer-lost')) return true;
  // A port that has never worked is a mistake to report. One that comes back is at first busy or not yet ours.
  return link.hasWorked && hasCode(error, 'no-response', 'port-not-found', 'port-busy', 'permission-denied');
}
