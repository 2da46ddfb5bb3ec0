import type { Server } from 'node:http';
import {
  catchError,
  concat,
  concatMap,
  defer,
  map,
  NEVER,
  noop,
  of,
  repeat,
  takeWhile,
  tap,
  type Observable,
} from 'rxjs';
import { holdServing, report, type Trouble } from '../../lib/door/for-adapters.js';
import type { Door } from '../../lib/door/index.js';
import { getRequestListener } from './hono.js';

const RETRY_MS = 5000;

interface Listener {
  readonly server: Server;
  readonly fetch: Parameters<typeof getRequestListener>[0];
  readonly listen: () => Promise<unknown>;
  /** What a failure to listen is, while that is tried again. It may throw, and so end the door. */
  readonly troubleOf: (error: NodeJS.ErrnoException, canUnlock: boolean) => Trouble;
}

/** Runs a server from when the door's store is open. `serving` waits for the first try. */
export function listening$(door: Door, { server, fetch, listen, troubleOf }: Listener): Observable<unknown> {
  const listener = getRequestListener(fetch);
  server.on('request', (request, response) => void listener(request, response)).on('error', noop);
  let stopped = false;
  const stop = (): void => {
    stopped = true;
    server.close().closeAllConnections();
  };
  const tries$ = (canUnlock: boolean): Observable<Trouble | undefined> =>
    defer(() => listen().finally(() => stopped && stop())).pipe(
      map(() => undefined),
      catchError((error: Error) => of(troubleOf(error, canUnlock))),
      repeat({ delay: RETRY_MS }),
      takeWhile(Boolean, true),
    );
  return concat(door.requests.about(), NEVER).pipe(
    concatMap(({ unlock }) => tries$(unlock)),
    tap({ next: (trouble) => report(door, 'server', trouble), finalize: stop }),
    holdServing(door),
  );
}
