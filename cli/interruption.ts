import { defer, fromEvent, of, type Observable } from 'rxjs';

/** Emits at Ctrl-C and its like, or at once if that has already come. */
export function interruption$(signal: AbortSignal): Observable<unknown> {
  return defer(() => (signal.aborted ? of(signal.reason) : fromEvent(signal, 'abort')));
}
