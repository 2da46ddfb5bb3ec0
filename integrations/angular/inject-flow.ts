import { assertInInjectionContext, computed, DestroyRef, inject, signal, untracked, type Signal } from '@angular/core';
import { defer, Subject, type Observable } from 'rxjs';
import { flowState, SensorError } from '../../lib/index.js';
import type { FlowState, FlowStatus, Progress, Prompt, ResultOf, Sensor } from '../../lib/index.js';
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
  const state = signal<FlowState<ResultOf<E>>>({ status: 'idle' });
  const cancel$ = new Subject<void>();
  let enabled = !injectIsServer();

  // An effect that calls these must not come to depend on what the flow reads.
  const cancel = (): void => untracked(() => cancel$.next());
  const start = (...args: Args): void =>
    untracked(() => {
      if (!enabled) return;
      cancel();
      defer(() => flow(sensor, ...args))
        .pipe(flowState({ cancel$ }))
        .subscribe((now) => state.set(now));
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
