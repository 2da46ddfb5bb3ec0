import { distinctUntilChanged, map, materialize, merge, NEVER, scan, startWith, takeWhile } from 'rxjs';
import type { Observable, ObservableNotification, OperatorFunction } from 'rxjs';
import { isResult, type Progress, type Prompt, type ResultOf, type Step } from '../events.js';

/** Where a flow stands. {@link flowState} never emits `idle`, which is for a view whose flow has not started. */
export type FlowStatus = 'idle' | 'running' | 'done' | 'cancelled' | 'failed';

/** What a view needs to show a flow. */
export interface FlowState<Result> {
  /** Where the flow stands. A watcher stays `running`. */
  readonly status: FlowStatus;
  /** What to tell the person now, if the flow is running and its latest event is a prompt. */
  readonly prompt?: Prompt | undefined;
  /** How far it has come, if the flow is running and its latest event is `progress`. */
  readonly progress?: Progress | undefined;
  /** The latest event that is neither of those. It stays when the flow ends. */
  readonly result?: Result | undefined;
  /** Why it failed, usually a `SensorError`. */
  readonly error?: Error | undefined;
}

/** The options of {@link flowState}. */
export interface FlowStateOptions {
  /** When this emits, the flow is stopped and the last state is `cancelled`. */
  readonly cancel$?: Observable<unknown> | undefined;
}

/**
 * Folds a flow into states for a view: one at once, one for each event, and one for the end. If the flow fails, its
 * error comes in a last state that is `failed`.
 *
 * @example
 * ```ts
 * enroll$(sensor).pipe(flowState({ cancel$: fromEvent(button, 'click') })).subscribe(render);
 * ```
 */
export function flowState<E>({ cancel$ = NEVER }: FlowStateOptions = {}): OperatorFunction<E, FlowState<ResultOf<E>>> {
  type State = FlowState<ResultOf<E>>;
  const running: State = { status: 'running' };
  const stateOf = (notification: ObservableNotification<E>): State => {
    if (notification.kind === 'C') return { status: 'done' };
    if (notification.kind === 'E') return { status: 'failed', error: toError(notification.error) };
    if (isResult(notification.value)) return { ...running, result: notification.value };
    const step = notification.value as Step;
    return step.type === 'progress' ? { ...running, progress: step } : { ...running, prompt: step };
  };
  const after = (before: State, next: State): State => {
    // A view may cancel while it is being given the last state.
    if (before.status !== 'running') return before;
    return before.result === undefined ? next : { result: before.result, ...next };
  };
  return (flow$) =>
    merge(
      cancel$.pipe(map((): State => ({ status: 'cancelled' }))),
      flow$.pipe(materialize(), map(stateOf), startWith(running)),
    ).pipe(
      scan(after),
      distinctUntilChanged(),
      takeWhile(({ status }) => status === 'running', true),
    );
}

function toError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown), { cause: thrown });
}
