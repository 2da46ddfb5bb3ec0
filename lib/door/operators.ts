import {
  asyncScheduler,
  concatMap,
  defer,
  debounce,
  filter,
  timer,
  type SchedulerLike,
  throttleTime,
  type Observable,
  type MonoTypeOperatorFunction,
  type OperatorFunction,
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
