import { catchError, type MonoTypeOperatorFunction } from 'rxjs';
import { hasCode } from '../protocol/error.js';

const MAX_REDOS = 4;

/** Starts over when a buffer is lost, for work that fills its buffers from the host or from flash. */
export function redoIfLost<T>(worthIt: () => boolean = () => true, left = MAX_REDOS): MonoTypeOperatorFunction<T> {
  return (work$) =>
    work$.pipe(
      catchError((error: unknown) => {
        if (left > 0 && hasCode(error, 'buffer-lost') && worthIt()) return work$.pipe(redoIfLost(worthIt, left - 1));
        throw error;
      }),
    );
}
