// Work that finishes even if its flow is cancelled or its sensor is closed.

import { defer, EMPTY, tap, type Observable } from 'rxjs';
import { Lock } from './lock.js';
import { INTERNAL, refuseIfClosing, Turn } from './turn.js';

/** Runs work that must not be cut short to its end. */
export function critical$<T>(turn: Turn, work: (critical: Turn) => Observable<T>): Observable<T> {
  const { lock, shutdown } = turn[INTERNAL];
  return defer(() => {
    refuseIfClosing(turn);
    const critical = new Turn({ ...turn[INTERNAL], critical: true }, turn.root);
    return lock.uninterruptible$(shutdown.criticalSection$(defer(() => work(critical))));
  });
}

/**
 * Has `work` run when the turn ends, however it does, or on the next connection if the module is out of reach by
 * then. Subscribing to the result runs it early, so it must be safe to repeat.
 */
export function addCleanUp(turn: Turn, work: (cleanUp: Turn) => Observable<never>): Observable<never> {
  const { link, lock, shutdown } = turn[INTERNAL];
  const attempt$: Observable<never> = defer(() => {
    // A new turn reconnects, even if this one ended with the loss of the port.
    const internal = { link, shutdown, lock: new Lock(link.scheduler), lossBefore: link.loss, critical: true };
    return work(new Turn(internal, turn.root));
  }).pipe(tap({ error: () => link.postponeIfOffline(attempt$) }));
  const run$ = defer(() => (link.hasPostponed ? EMPTY : lock.uninterruptible$(attempt$)));
  lock.addCleanUp(shutdown.cleanUp$(run$));
  return run$;
}

/** Has a `close()` wait for work that does not use the module. */
export function beforeClosing$<T>(turn: Turn, work$: Observable<T>): Observable<T> {
  return turn[INTERNAL].shutdown.criticalSection$(work$);
}
