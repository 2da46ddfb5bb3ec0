import { assertInInjectionContext, computed, DestroyRef, inject, signal, untracked, type Signal } from '@angular/core';
import { defer, Subject, takeUntil, type Observable } from 'rxjs';
import { SensorError, type Progress, type Prompt, type ResultOf, type Sensor } from '../../lib/index.js';
import { afterEnd, afterEvent, type FlowState, type FlowStatus } from './flow-state.js';
import { injectSensor } from './inject-sensor.js';
import { injectIsServer } from './platform.js';

/** A flow as signals, from {@link injectFlow}. */
export interface FlowRef<Result, Args extends unknown[] = []> {
  /** Where the latest run stands. A watcher stays `running`. */
  readonly status: Signal<FlowStatus>;
  /** What to tell the person now, if the flow is running and its latest event is a prompt. */
  readonly prompt: Signal<Prompt | undefined>;
  /** How far it has come, if the flow is running and its latest event is `progress`. */
  readonly progress: Signal<Progress | undefined>;
  /** The latest event that is neither of those. It stays until the next start. */
  readonly result: Signal<Result | undefined>;
  /** Why it failed, usually a `SensorError`. It stays until the next start. */
  readonly error: Signal<Error | undefined>;
  /** Runs the flow with these arguments. It cancels a run that is under way, and clears the signals. */
  readonly start: (...args: Args) => void;
  /** Stops the flow, if it is running. */
  readonly cancel: () => void;
}

/**
 * Shows a flow as signals. `flow` is given the injected sensor and the arguments of `start`. It is cancelled when the
 * component or service that made it is destroyed. After that, and in server-side rendering, `start` does nothing.
 *
 * @example
 * ```ts
 * readonly identify = injectFlow(identify$);
 * readonly enroll = injectFlow((sensor, name: string) => enrollPerson$(sensor, store, { name }));
 * ```
 */
export function injectFlow<E, Args extends unknown[] = []>(
  flow: (sensor: Sensor, ...args: Args) => Observable<E>,
): FlowRef<ResultOf<E>, Args> {
  assertInInjectionContext(injectFlow);
  if (typeof flow !== 'function') {
    throw new SensorError('invalid-argument', '`injectFlow` needs a function that returns a flow.', {
      hint: 'Pass `identify$` or `(sensor) => identify$(sensor)`, and not the observable.',
    });
  }
  const sensor = injectSensor();
  const state = signal<FlowState<E>>({ status: 'idle' });
  const stops = new Subject<void>();
  let enabled = !injectIsServer();

  const end = (status: FlowStatus, error?: Error): void =>
    state.update((now) => (now.status === 'running' ? afterEnd(now, status, error) : now));
  // An effect that calls these must not come to depend on what the flow reads.
  const cancel = (): void =>
    untracked(() => {
      end('cancelled');
      stops.next();
    });
  const start = (...args: Args): void =>
    untracked(() => {
      if (!enabled) return;
      cancel();
      state.set({ status: 'running' });
      defer(() => flow(sensor, ...args))
        .pipe(takeUntil(stops))
        .subscribe({
          next: (event) => state.update((now) => afterEvent(now, event)),
          error: (error: unknown) => end('failed', toError(error)),
          complete: () => end('done'),
        });
    });
  inject(DestroyRef).onDestroy(() => {
    enabled = false;
    cancel();
  });

  return {
    status: computed(() => state().status),
    prompt: computed(() => state().prompt),
    progress: computed(() => state().progress),
    result: computed(() => state().result),
    error: computed(() => state().error),
    start,
    cancel,
  };
}

function toError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown), { cause: thrown });
}
