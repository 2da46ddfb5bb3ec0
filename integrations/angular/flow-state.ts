import type { Progress, Prompt, ResultOf } from '../../lib/index.js';

/** Where a flow stands. It is `idle` until it is first started. */
export type FlowStatus = 'idle' | 'running' | 'done' | 'cancelled' | 'failed';

export interface FlowState<E> {
  readonly status: FlowStatus;
  readonly prompt?: Prompt;
  readonly progress?: Progress;
  readonly result?: ResultOf<E>;
  readonly error?: Error;
}

const PROMPTS: Record<Prompt['type'], true> = {
  'place-finger': true,
  captured: true,
  'lift-finger': true,
  retry: true,
};

/** A prompt or progress lasts until the next event, and a result until the next result. */
export function afterEvent<E>({ status, result }: FlowState<E>, event: E): FlowState<E> {
  if (isPrompt(event)) return { status, result, prompt: event };
  return isProgress(event) ? { status, result, progress: event } : { status, result: event as ResultOf<E> };
}

export function afterEnd<E>({ result }: FlowState<E>, status: FlowStatus, error?: Error): FlowState<E> {
  return { status, result, error };
}

function isPrompt(event: unknown): event is Prompt {
  return Object.keys(PROMPTS).some((type) => hasType(event, type));
}

function isProgress(event: unknown): event is Progress {
  return hasType(event, 'progress');
}

/** A flow of the user's own may emit any value. */
function hasType(event: unknown, type: string): boolean {
  return typeof event === 'object' && event !== null && 'type' in event && event.type === type;
}
