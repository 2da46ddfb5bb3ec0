import { defer, fromEvent, of, takeUntil, type Observable } from 'rxjs';

/** Emits at Ctrl-C and its like, or at once if that has already come. */
export function interruption$(signal: AbortSignal): Observable<unknown> {
  return defer(() => (signal.aborted ? of(signal.reason) : fromEvent(signal, 'abort')));
}

/** For a command that runs on, and for which Ctrl-C is no error. */
export function untilInterrupted<T>(
  signal: AbortSignal,
  events$: Observable<T>,
  show: (event: T) => void,
): Promise<void> {
  return events$.pipe(takeUntil(interruption$(signal))).forEach(show);
}
