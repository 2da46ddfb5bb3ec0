import { catchError, distinctUntilChanged, EMPTY, exhaustMap, map, shareReplay, timer, type Observable } from 'rxjs';
import type { Port } from './port.js';

/** The binding cannot wait for a modem line to change. A touch lasts many times as long as this. */
const POLL_MS = 20;

/** The level of a modem line, or `undefined` on a port that has none, so that flows keep polling at full speed. */
export async function watchLine(port: Port, line: 'cts' | 'dsr' | 'dcd'): Promise<Observable<boolean> | undefined> {
  try {
    await port.get();
  } catch {
    return undefined;
  }
  return timer(0, POLL_MS).pipe(
    exhaustMap(() => port.get()),
    map((lines) => lines[line]),
    // It is for `bytes$` to report a lost port.
    catchError(() => EMPTY),
    distinctUntilChanged(),
    shareReplay({ bufferSize: 1, refCount: true }),
  );
}
