import { retryTransient, watchIdentify$ } from 'r301t';
import { distinctUntilChanged, filter, map, merge, Subject } from 'rxjs';

const offline = (reason) => ({ type: 'offline', reason });
const CHANGES = { ready: { type: 'online' }, reconnecting: offline('The connection was lost.') };

/** Emits `matched` or `no-match` for each press, and `online` or `offline` as the module comes and goes. */
export function watch$(sensor) {
  const connection$ = sensor.state$.pipe(
    map((state) => CHANGES[state]),
    filter(Boolean),
  );

  // A watcher outlives an unplug by itself, but fails if the module has never answered, as after a power cut to both.
  const absences = new Subject();
  const verdicts$ = watchIdentify$(sensor).pipe(
    retryTransient({ count: Infinity, onRetry: ({ message }) => absences.next(offline(message)) }),
  );

  // One outage is one event, however many attempts it takes.
  return merge(connection$, absences, verdicts$).pipe(
    distinctUntilChanged((a, b) => a.type === 'offline' && b.type === 'offline'),
  );
}
