// Operators for work that goes on for good.

import { asyncScheduler, concatMap, debounce, defer, filter, repeat, timer } from 'rxjs';
import type { MonoTypeOperatorFunction, Observable, OperatorFunction, SchedulerLike } from 'rxjs';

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

/** As `debounceTime`, which reads the wall clock and so waits an hour longer when that is set back by one. */
export function onceQuiet<T>(ms: number, scheduler: SchedulerLike = asyncScheduler): MonoTypeOperatorFunction<T> {
  return debounce(() => timer(ms, scheduler));
}

/** As `interval`, whose actions on virtual time each keep hold of the next. */
export function every$(ms: number, scheduler: SchedulerLike): Observable<unknown> {
  return timer(ms, scheduler).pipe(repeat());
}
