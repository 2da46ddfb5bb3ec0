import { catchError, concat, concatMap, defer, map, takeUntil, tap, type Observable } from 'rxjs';
import { SensorError } from '../../protocol/error.js';
import type { Link } from '../link.js';
import { realign$ } from './realign.js';
import type { Session } from './session.js';

/** Opens the port, unless it is open. */
export function open$(link: Link): Observable<Session> {
  return defer(() => {
    if (link.session) return [link.session];
    link.opening();
    return link.port.open$().pipe(
      takeUntil(link.closed$),
      map((connection) => link.attach(connection)),
    );
  });
}

/** Opens the port, gets in step, and runs `check$` before it calls the link ready. */
export function connect$(link: Link, check$: Observable<never>): Observable<never> {
  // A module that is back and refuses a clean-up is still of use.
  const cleanUp$ = defer(() => link.takePostponed$()).pipe(
    catchError((error: unknown) => {
      if (link.session) return [];
      throw error;
    }),
  );
  const steps$ = open$(link).pipe(concatMap((session) => concat(realign$(link, session), check$, cleanUp$)));
  return orDetach$(link, steps$).pipe(tap({ complete: () => link.ready() }));
}

/** A module that cannot be reached or trusted is not kept hold of. */
export function orDetach$<T>(link: Link, work$: Observable<T>): Observable<T> {
  return work$.pipe(tap({ error: (error: unknown) => error instanceof SensorError && link.detach(error) }));
}
