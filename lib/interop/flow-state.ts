import { catchError, endWith, map, merge, NEVER, of, scan, startWith, takeWhile } from 'rxjs';
import type { Observable, OperatorFunction } from 'rxjs';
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
 * Folds a flow into states for a view: one at once, one for each event, and one for the end. It never fails. The
 * flow's error comes in a last state that is `failed`.
 *
 * @example
 * ```ts
 * enroll$(sensor).pipe(flowState({ cancel$: fromEvent(button, 'click') })).subscribe(render);
 * ```
 */
export function flowState<E>({ cancel$ = NEVER }: FlowStateOptions = {}): OperatorFunction<E, FlowState<ResultOf<E>>> {
  type State = FlowState<ResultOf<E>>;
  const running: State = { status: 'running' };
  const stateOf = (event: E): State => {
    if (isResult(event)) return { ...running, result: event };
    const step = event as Step;
    return step.type === 'progress' ? { ...running, progress: step } : { ...running, prompt: step };
  };
  return (flow$) =>
    merge(
      cancel$.pipe(map((): State => ({ status: 'cancelled' }))),
      flow$.pipe(map(stateOf), startWith(running), endWith<State>({ status: 'done' })),
    ).pipe(
      catchError((thrown: unknown) => of<State>({ status: 'failed', error: toError(thrown) })),
      scan(({ result }, next) => (result === undefined ? next : { result, ...next })),
      takeWhile(({ status }) => status === 'running', true),
    );
}

function toError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown), { cause: thrown });
}
