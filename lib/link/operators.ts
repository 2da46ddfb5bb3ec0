import { catchError, concat, concatMap, defer, from, take, throwIfEmpty } from 'rxjs';
import type { Observable, ObservableInput, OperatorFunction } from 'rxjs';
import { hasCode, type SensorErrorCode } from '../protocol/error.js';

/** Emits the first value that an attempt gives. One that ends without a value is followed by the next. */
export function tryUpTo$<T>(
  tries: number,
  giveUp: () => unknown,
  attempt: (count: number) => ObservableInput<T>,
): Observable<T> {
  return from(Array.from({ length: tries }, (_, i) => i + 1)).pipe(concatMap(attempt), take(1), throwIfEmpty(giveUp));
}

/** Goes on with `next$` after an error that has one of these codes. */
export function onError<T, U>(
  codes: readonly SensorErrorCode[],
  next$: ObservableInput<U>,
): OperatorFunction<T, T | U> {
  return catchError((error: unknown) => {
    if (hasCode(error, ...codes)) return next$;
    throw error;
  });
}

/** Calls `next` when the source has completed, and goes on with what it returns. */
export function andThen<T, U>(next: () => ObservableInput<U>): OperatorFunction<T, T | U> {
  return (source$) => concat(source$, defer(next));
}
