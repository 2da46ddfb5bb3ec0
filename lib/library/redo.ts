import { of, retry, type MonoTypeOperatorFunction } from 'rxjs';
import { hasCode } from '../protocol/error.js';

const MAX_REDOS = 4;

/** Starts over when a buffer is lost, for work that fills its buffers from the host or from flash. */
export function redoIfLost<T>(worthIt: () => boolean = () => true): MonoTypeOperatorFunction<T> {
  return retry({
    count: MAX_REDOS,
    delay: (error: unknown) => {
      if (hasCode(error, 'buffer-lost') && worthIt()) return of(0);
      throw error;
    },
  });
}
