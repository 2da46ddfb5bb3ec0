// Long work as a generator, so that a door can go on polling its module between the steps.

import { defer, EMPTY, expand, last, map, of, timer, type Observable } from 'rxjs';

/** A step has this many items, so work on fewer never pauses. */
export const STEP = 250;
const SLICE_MS = 20;

export type Steps<T> = Generator<undefined, T, undefined>;

export function* mapInSteps<T, R>(items: readonly T[], work: (item: T, i: number) => R): Steps<R[]> {
  const results: R[] = [];
  for (const [i, item] of items.entries()) {
    if (i > 0 && i % STEP === 0) yield;
    results.push(work(item, i));
  }
  return results;
}

/** As {@link mapInSteps}, for work that takes a whole step's items at once. */
export function* mapChunks<T, R>(items: readonly T[], work: (chunk: T[]) => R): Steps<R[]> {
  const results: R[] = [];
  for (let first = 0; first < items.length; first += STEP) {
    if (first > 0) yield;
    results.push(work(items.slice(first, first + STEP)));
  }
  return results;
}

export function atOnce<T>(steps: Steps<T>): T {
  for (;;) {
    const { done, value } = steps.next();
    if (done) return value;
  }
}

/** Runs the steps for a moment at a time, and emits their result. */
export function inSlices$<T>(steps: Steps<T>): Observable<T> {
  const slice = (): IteratorResult<undefined, T> => {
    const end = performance.now() + SLICE_MS;
    let step = steps.next();
    while (!step.done && performance.now() < end) step = steps.next();
    return step;
  };
  return defer(() => of(slice())).pipe(
    expand(({ done }) => (done ? EMPTY : timer(1).pipe(map(slice)))),
    last(),
    map(({ value }) => value as T),
  );
}
