import { Subject, defer, finalize } from 'rxjs';
import type { Prompt, Verdict } from '../../lib/events.js';

export type Event = Prompt | Verdict;

export const prompt: Event = { type: 'place-finger' };
export const match: Event = { type: 'matched', slot: 7, score: 90 };

/** A flow that the test drives, and that counts how often it was started and stopped. */
export function manualFlow() {
  const events = new Subject<Event>();
  const runs = { started: 0, stopped: 0 };
  const flow$ = defer(() => {
    runs.started++;
    return events.pipe(finalize(() => runs.stopped++));
  });
  return { events, runs, flow$ };
}

export const rejection = (promise: Promise<unknown>) =>
  promise.then(
    () => Promise.reject(new Error('Expected a rejection')),
    (error) => error,
  );

export const nextTurn = () => new Promise((resolve) => setImmediate(resolve));
