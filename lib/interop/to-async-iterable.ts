import { materialize, Subject, takeUntil, tap, type Observable, type ObservableNotification } from 'rxjs';
import { SensorError } from '../protocol/error.js';
import { failOnAbort, type AbortSignalLike, type BridgeOptions } from './abort.js';

/** Several times what a full backup emits, so only a loop that has stopped reading a watcher reaches it. */
const QUEUE_LIMIT = 10_000;

/**
 * A flow's events for `for await`. Each loop runs the flow once, and leaving the loop stops it.
 *
 * A sensor cannot be paused, so events queue while the loop's body runs. Past 10,000 the flow stops, and the loop gets
 * the queued events and then an `unsupported` error. An abort drops the queue.
 *
 * @example
 * ```ts
 * for await (const event of toAsyncIterable(watchIdentify$(sensor), { signal })) {
 *   if (event.type === 'matched') await openDoor(event.slot);
 * }
 * ```
 */
export function toAsyncIterable<E>(flow$: Observable<E>, { signal }: BridgeOptions = {}): AsyncIterable<E> {
  return {
    [Symbol.asyncIterator]() {
      const left$ = new Subject<void>();
      const events = drain(flow$.pipe(failOnAbort(signal), takeUntil(left$)), signal);
      return {
        next: () => events.next(),
        // A generator's own `return` would wait behind a pending `next`, which may be waiting for a finger.
        return: () => {
          left$.next();
          return events.return();
        },
      };
    },
  };
}

async function* drain<E>(source$: Observable<E>, signal: AbortSignalLike | undefined): AsyncGenerator<E, void> {
  const queue: ObservableNotification<E>[] = [];
  let wake: (() => void) | undefined;
  const checkRoom = (): void => {
    if (queue.length < QUEUE_LIMIT) return;
    const hint = 'Leave the loop when you are done with it, or filter the flow.';
    throw new SensorError('unsupported', `The loop fell over ${QUEUE_LIMIT} events behind its flow.`, { hint });
  };
  // No teardown is needed: the source itself ends on both ways out, an abort and leaving.
  source$.pipe(tap(checkRoom), materialize()).subscribe((notification) => {
    queue.push(notification);
    wake?.();
  });
  for (;;) {
    if (signal?.aborted) throw signal.reason;
    const next = queue.shift();
    if (next === undefined) await new Promise<void>((resolve) => (wake = resolve));
    else if (next.kind === 'N') yield next.value;
    else if (next.kind === 'E') throw next.error;
    else return;
  }
}
