import { results, retryTransient, watchIdentify$ } from 'r301t';
import { roster$, syncPeople$, watchPeople$ } from 'r301t/people';
import { combineLatest, distinctUntilChanged, EMPTY, filter, map, merge, Subject, switchMap } from 'rxjs';

const offline = (reason) => ({ type: 'offline', reason });
const CHANGES = { ready: { type: 'online' }, reconnecting: offline('The connection was lost.') };

/** Emits a verdict for each press, `online` or `offline` as the module comes and goes, and `synced` when it changes. */
export function watch$(sensor, people) {
  const connection$ = sensor.state$.pipe(
    map((state) => CHANGES[state]),
    filter(Boolean),
  );

  // A watcher outlives an unplug by itself, but fails if the module has never answered, as after a power cut to both.
  const absences = new Subject();
  const verdicts$ = (people ? watchPeople$(sensor, people) : watchIdentify$(sensor)).pipe(
    retryTransient({ count: Infinity, onRetry: ({ message }) => absences.next(offline(message)) }),
  );

  // One outage is one event, however many attempts it takes.
  return merge(connection$, absences, verdicts$, people ? syncs$(sensor, people) : EMPTY).pipe(
    distinctUntilChanged((a, b) => a.type === 'offline' && b.type === 'offline'),
  );
}

/** Brings the module in line with the roster whenever either is new. */
function syncs$(sensor, people) {
  const connected$ = sensor.state$.pipe(filter((state) => state === 'ready'));
  return combineLatest([connected$, roster$(people)]).pipe(
    switchMap(() => syncPeople$(sensor, people).pipe(retryTransient({ count: Infinity }))),
    results(),
    filter(({ written, deleted, leftOut }) => written > 0 || deleted > 0 || leftOut),
  );
}
