import { combineLatest, distinctUntilChanged, map, takeWhile, tap, timer, type Observable } from 'rxjs';
import { isNew } from '../people/roster.js';
import { CREATED } from '../people/store.js';
import type { Parts } from './parts.js';
import type { People } from './people.js';

/** A door of a site usually has its people from the broker by then. */
const SITE_WAIT_MS = 3000;
const ADVICE = 'If it had a people file before, check the path, or put a backup in its place.';

/** Reports a roster that is new and empty at a door that has had people, for as long as it stays so. */
export function watchNewFile$({ status, logbook }: Parts, people: People): Observable<unknown> {
  const wasCreated = CREATED.has(people.first);
  const hasFingers$ = status.state$.pipe(
    map(({ templates }) => Boolean(templates)),
    distinctUntilChanged(),
  );
  const messageOf = (hasFingers: boolean): string | undefined => {
    if (logbook?.hasPeople()) return `The door's people file is new and empty, though its log has people. ${ADVICE}`;
    if (wasCreated && hasFingers)
      return `The door has created its people file, and nobody in it owns the fingers in the module. ${ADVICE} Otherwise enroll or adopt them.`;
    return undefined;
  };
  const wait$ = timer(status.current.role ? SITE_WAIT_MS : 0, status.scheduler);
  return combineLatest([people.roster$, hasFingers$, wait$]).pipe(
    tap(([roster, hasFingers]) => {
      const message = isNew(roster) ? messageOf(hasFingers) : undefined;
      status.report('new-file', message === undefined ? undefined : { code: 'new-file', message });
    }),
    takeWhile(([roster]) => isNew(roster)),
  );
}
