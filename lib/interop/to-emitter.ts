import { asapScheduler, finalize, subscribeOn, type Observable } from 'rxjs';
import type { SensorError } from '../protocol/error.js';
import { failOnAbort, type BridgeOptions } from './abort.js';
import { Emitter } from './emitter.js';

/**
 * The arguments of each event of a {@link FlowEmitter}, by name. Beside the flow's own, `error` tells of a failure or an
 * abort, and `end` comes once and last, however the flow ended. A failure of the sensor has a `SensorError`'s fields.
 */
export type FlowEvents<E extends { readonly type: string }> = {
  [K in E['type'] | 'error' | 'end']: K extends 'error'
    ? [error: Error & Partial<Omit<SensorError, keyof Error>>]
    : K extends 'end'
      ? []
      : [event: E & { readonly type: K }];
};

/** A running flow that emits each event under its `type`. Node's `events.once` and `events.on` take it. */
export type FlowEmitter<E extends { readonly type: string }> = Emitter<FlowEvents<E>> & {
  /** Stops the flow. No event follows but `end`. */
  stop(): void;
};

/**
 * Runs a flow as an event emitter. It starts in a microtask, so listeners added right after the call miss nothing.
 *
 * As in Node, a failure with no `error` listener is an uncaught exception. An abort goes to `error` listeners, so that
 * pending `events.once` and `events.on` calls reject and do not hang; with no listener it only ends the flow.
 *
 * @example
 * ```ts
 * const door = toEmitter(watchIdentify$(sensor), { signal });
 * door.on('matched', ({ slot }) => openDoor(slot)).on('error', console.error);
 * ```
 */
export function toEmitter<E extends { readonly type: string }>(
  flow$: Observable<E>,
  options?: BridgeOptions,
): FlowEmitter<E>;
// The compiler cannot tie an event to the name that it carries, so the body works on names of any kind.
export function toEmitter(
  flow$: Observable<{ readonly type: string }>,
  { signal }: BridgeOptions = {},
): Pick<FlowEmitter<{ readonly type: string }>, 'stop'> {
  const emitter = new Emitter<Record<string, unknown[]>>();
  const subscription = flow$
    .pipe(
      failOnAbort(signal),
      subscribeOn(asapScheduler),
      // Later, so that `stop()` followed by `await once(emitter, 'end')` does not miss it.
      finalize(() => queueMicrotask(() => emitter.emit('end'))),
    )
    .subscribe({
      next: (event) => emitter.emit(event.type, event),
      error: (error: unknown) => {
        const unheardAbort = signal?.aborted && error === signal.reason && emitter.listenerCount('error') === 0;
        if (!unheardAbort) emitter.emit('error', error);
      },
    });
  return Object.assign(emitter, { stop: () => subscription.unsubscribe() });
}
