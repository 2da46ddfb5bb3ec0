import { defer, merge, noop, ReplaySubject, retry, Subscription, takeUntil, tap, timer } from 'rxjs';
import { messageOf } from '../protocol/error.js';
import type { Adapter, AnyAdapter, Door, Offer } from './door.js';
import { outcome$ } from './operators.js';
import { report, schedulerOf } from './parts.js';

const FIRST_BACK_OFF_MS = 1000;
const LONGEST_BACK_OFF_MS = 60_000;
/** An adapter that has run this long counts as mended. */
const STEADY_MS = 5000;

/**
 * Wraps an adapter so that its failure is only the problem `adapter-failed`. The door goes on, and starts it again after
 * 1 s, doubling up to a minute. A run that fails loses its offers, its problems and its subscriptions to the door.
 *
 * @example
 * ```ts
 * door$({ door: 'front', sensor }, keepRunning(webhook, 'webhook')).subscribe();
 * ```
 */
export function keepRunning(adapter: AnyAdapter, name = adapter.name): Adapter {
  return (door) => {
    const [scheduler, part] = [schedulerOf(door), `adapter ${name}`];
    let failures = 0;
    const steady$ = timer(STEADY_MS, scheduler).pipe(
      tap(() => {
        failures = 0;
        report(door, part, undefined);
      }),
    );
    return defer(() => {
      const [own, end] = revocable(door);
      return merge(
        defer(() => outcome$(adapter(own))),
        steady$,
      ).pipe(tap({ error: end }));
    }).pipe(
      retry({
        delay: (error: unknown) => {
          const message = `The adapter ${name && `${name} `}has failed, and is started again. ${messageOf(error)}`;
          report(door, part, { code: 'adapter-failed', message });
          return timer(Math.min(FIRST_BACK_OFF_MS * 2 ** failures++, LONGEST_BACK_OFF_MS), scheduler);
        },
      }),
    );
  };
}

/** A copy of a door, and a function that takes back its offers, problems and subscriptions for good. */
function revocable(door: Door): [Door, () => void] {
  const [ended, undo] = [new ReplaySubject<void>(1), new Subscription()];
  const parts = new Set<string>();
  undo.add(() => parts.forEach((part) => door.report('adapter-failed', undefined, part)));
  undo.add(() => ended.next());
  const own: Door = {
    ...door,
    events$: door.events$.pipe(takeUntil(ended)),
    state$: door.state$.pipe(takeUntil(ended)),
    report(code, message, part = code) {
      if (undo.closed) return;
      door.report(code, message, part);
      parts.add(part);
    },
    offer(kind: string, offer: Offer) {
      const withdraw = undo.closed ? noop : door.offer(kind, offer);
      undo.add(withdraw);
      return withdraw;
    },
  };
  return [own, () => undo.unsubscribe()];
}
