import { retryTransient, watchIdentify$ } from 'r301t';
import { catchError, concat, distinctUntilChanged, EMPTY, merge, mergeMap, of, throwError } from 'rxjs';

const ONLINE = { type: 'online' };
const offline = (reason) => ({ type: 'offline', reason });

/** Emits `matched` or `no-match` for each press, and `online` or `offline` as the module comes and goes. */
export function watch$(sensor) {
  const changes = { ready: of(ONLINE), reconnecting: of(offline('The connection was lost.')) };
  const connection$ = sensor.state$.pipe(mergeMap((state) => changes[state] ?? EMPTY));

  // A watcher outlives an unplug by itself, but fails if the module has never answered, as after a power cut to both.
  const verdicts$ = watchIdentify$(sensor).pipe(
    catchError((error) =>
      concat(
        error.transient ? of(offline(error.message)) : EMPTY,
        throwError(() => error),
      ),
    ),
    retryTransient({ count: Infinity }),
  );

  // One outage is one event, however many attempts it takes.
  return merge(connection$, verdicts$).pipe(
    distinctUntilChanged((a, b) => a.type === 'offline' && b.type === 'offline'),
  );
}
