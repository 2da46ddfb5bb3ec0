import type { SensorError } from './protocol/error.js';

/** Why the person is asked to press again. Later versions may add reasons. */
export type RetryReason =
  'smudged' | 'too-small' | 'too-dry' | 'too-wet' | 'unreadable' | 'not-lifted' | 'presses-differ' | 'interrupted';

/** What a flow tells the person at the sensor. */
export type Prompt =
  | {
      readonly type: 'place-finger';
      /** In an enrolment, which press this is: 1 or 2, or up to 6 if the model or the caller asks for more. */
      readonly press?: 1 | 2 | 3 | 4 | 5 | 6;
    }
  | { readonly type: 'captured' }
  | {
      readonly type: 'lift-finger';
      /** The reason of the `retry` just before, if any, for a display that shows only the latest event. */
      readonly reason?: RetryReason;
    }
  | { readonly type: 'retry'; readonly reason: RetryReason };

export type Retry = Extract<Prompt, { type: 'retry' }>;

/** How far a long job has come. */
export interface Progress {
  /** Tells this event from the others. */
  readonly type: 'progress';
  /** The work that is done, in the flow's own unit. */
  readonly done: number;
  /** All of the work. */
  readonly total: number;
}

/** The events on the way to a result. */
export type Step = Prompt | Progress;

/** A flow's events without its prompts and progress. */
export type ResultOf<E> = Exclude<E, Step>;

/** The finger is the one in `slot`. */
export interface Matched {
  /** Tells this event from the others. */
  readonly type: 'matched';
  /** Where its template is stored. */
  readonly slot: number;
  /** The module's confidence. Higher is better, on a scale that differs by model. */
  readonly score: number;
}

/** The finger was read well and is not known. */
export interface NoMatch {
  /** Tells this event from the others. */
  readonly type: 'no-match';
  /** A slot that does hold the finger, but was not accepted. Only a flow with `accept` gives it. */
  readonly unknownSlot?: number;
  /** Set by a watcher if the finger could not be judged, because `accept` or the store gave no answer in time. */
  readonly error?: SensorError;
}

/** Whose finger it is. */
export type Verdict = Matched | NoMatch;

const STEPS: readonly unknown[] = [
  'place-finger',
  'captured',
  'lift-finger',
  'retry',
  'progress',
] satisfies Step['type'][];

export function isResult<E>(event: E): event is ResultOf<E> {
  return !(typeof event === 'object' && event !== null && 'type' in event && STEPS.includes(event.type));
}

export function progress(done: number, total: number): Progress {
  return { type: 'progress', done, total };
}

export function askAgain(reason: RetryReason): Retry {
  return { type: 'retry', reason };
}

export function isRetry(event: { readonly type: string }): event is Retry {
  return event.type === 'retry';
}
