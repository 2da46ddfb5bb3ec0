import { filter, lastValueFrom, tap, throwIfEmpty, type Observable } from 'rxjs';
import { isResult, type ResultOf, type Step } from '../events.js';
import { SensorError } from '../protocol/error.js';
import { failOnAbort, type BridgeOptions } from './abort.js';

/** The options of {@link toPromise}. */
export interface PromiseOptions<E> extends BridgeOptions {
  /** Gets each prompt and progress event. If it throws, the flow stops and the promise rejects. */
  readonly onProgress?: ((step: Extract<E, Step>) => void) | undefined;
}

/**
 * Runs a flow to its end and resolves with its last result. A `no-match` resolves too, so check the `type`.
 * Any value but a prompt or progress is a result, so `send$`, `forkJoin` and a mapped flow fit too.
 * A watcher has no end: give it one with `first()`, or use {@link toAsyncIterable}.
 *
 * @example
 * ```ts
 * const verdict = await toPromise(identify$(sensor), { onProgress: ({ type }) => console.log(type) });
 * if (verdict.type === 'matched') openDoor(verdict.slot);
 * ```
 */
export function toPromise<E>(
  flow$: Observable<E>,
  { signal, onProgress }: PromiseOptions<E> = {},
): Promise<ResultOf<E>> {
  const isStep = (event: E): event is Extract<E, Step> => !isResult(event);
  return lastValueFrom(
    flow$.pipe(
      failOnAbort(signal),
      tap((event) => {
        if (isStep(event)) onProgress?.(event);
      }),
      filter(isResult),
      throwIfEmpty(noResult),
    ),
  );
}

function noResult(): SensorError {
  const hint = 'The sensor was closed under a watcher, or an operator such as `takeUntil` ended the flow early.';
  return new SensorError('closed', 'The flow ended without a result.', { hint });
}
