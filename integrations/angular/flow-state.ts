import { isResult } from '../../lib/events.js';
import type { Progress, Prompt, ResultOf, Step } from '../../lib/index.js';

/** Where a flow stands. It is `idle` until it is first started. */
export type FlowStatus = 'idle' | 'running' | 'done' | 'cancelled' | 'failed';

export interface FlowState<E> {
  readonly status: FlowStatus;
  readonly prompt?: Prompt;
  readonly progress?: Progress;
  readonly result?: ResultOf<E>;
  readonly error?: Error;
}

/** A prompt or progress lasts until the next event, and a result until the next result. */
export function afterEvent<E>({ status, result }: FlowState<E>, event: E): FlowState<E> {
  if (isResult(event)) return { status, result: event };
  const step = event as Step;
  return step.type === 'progress' ? { status, result, progress: step } : { status, result, prompt: step };
}

export function afterEnd<E>({ result }: FlowState<E>, status: FlowStatus, error?: Error): FlowState<E> {
  return { status, result, error };
}
