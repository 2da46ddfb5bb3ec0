import {
  asyncScheduler,
  concatMap,
  defer,
  distinctUntilChanged,
  from,
  map,
  of,
  repeat,
  take,
  throttleTime,
  type BehaviorSubject,
  type MonoTypeOperatorFunction,
  type Observable,
  type ObservableInput,
  type SchedulerLike,
} from 'rxjs';

export { concatLatest, every$, onceQuiet } from '../people/streams.js';

/** Passes a value at once, and then at most the last of each interval. */
export function atMostEvery<T>(ms: number, scheduler: SchedulerLike = asyncScheduler): MonoTypeOperatorFunction<T> {
  return throttleTime(ms, scheduler, { leading: true, trailing: true });
}

/** Runs one round after another, until `next` has no more or one of them emits. Then it emits once. */
export function rounds$(next: () => Observable<unknown> | undefined): Observable<unknown> {
  return defer(() => next() ?? of(0)).pipe(repeat(), take(1));
}

/** One part of a state, as it changes. A subscriber may change it again before the next has heard, who then gets the newer. */
export function latestOf$<S, T>(state: BehaviorSubject<S>, pick: (state: S) => T): Observable<T> {
  return state.pipe(
    map(() => pick(state.value)),
    distinctUntilChanged(),
  );
}

/** What a user's function has returned: an observable, a plain value, or a promise of either. */
export function outcome$(value: unknown): Observable<unknown> {
  const has = (key: PropertyKey): boolean => typeof Reflect.get(Object(value), key) === 'function';
  if (has('then')) return from(value as PromiseLike<unknown>).pipe(concatMap(outcome$));
  return has('subscribe') || has(Symbol.asyncIterator) ? from(value as ObservableInput<unknown>) : of(value);
}
