import {
  asyncScheduler,
  concatMap,
  debounce,
  defer,
  distinctUntilChanged,
  filter,
  from,
  map,
  of,
  repeat,
  take,
  throttleTime,
  timer,
  type BehaviorSubject,
  type MonoTypeOperatorFunction,
  type Observable,
  type ObservableInput,
  type OperatorFunction,
  type SchedulerLike,
} from 'rxjs';

/** As `concatMap`, but of the values that come while it is busy, only the last is worked on. */
export function concatLatest<T, R>(work: (value: T) => Observable<R>): OperatorFunction<T, R> {
  return (source$) =>
    defer(() => {
      let waiting: [T] | undefined;
      return source$.pipe(
        filter((value) => {
          const first = !waiting;
          waiting = [value];
          return first;
        }),
        concatMap((first) => {
          const [value] = waiting ?? [first];
          waiting = undefined;
          return work(value);
        }),
      );
    });
}

/** Passes a value at once, and then at most the last of each interval. */
export function atMostEvery<T>(ms: number, scheduler: SchedulerLike = asyncScheduler): MonoTypeOperatorFunction<T> {
  return throttleTime(ms, scheduler, { leading: true, trailing: true });
}

/** As `debounceTime`, which reads the wall clock and so waits an hour longer when that is set back by one. */
export function onceQuiet<T>(ms: number, scheduler: SchedulerLike = asyncScheduler): MonoTypeOperatorFunction<T> {
  return debounce(() => timer(ms, scheduler));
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

/** As `interval`, whose actions on virtual time each keep hold of the next. */
export function every$(ms: number, scheduler: SchedulerLike): Observable<unknown> {
  return timer(ms, scheduler).pipe(repeat());
}
