import {
  catchError,
  concat,
  concatMap,
  defer,
  EMPTY,
  map,
  takeUntil,
  tap,
  throwError,
  type MonoTypeOperatorFunction,
  type Observable,
} from 'rxjs';
import { SensorError } from '../protocol/error.js';
import type { Link } from './link.js';
import { resync$ } from './resync.js';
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

/** Opens the port, gets in sync, and runs `check$` before it calls the link ready. */
export function connect$(link: Link, check$: Observable<never>): Observable<never> {
  return open$(link).pipe(
    concatMap((session) =>
      concat(
        resync$(link, session),
        defer(() => {
          session.establish();
          return check$;
        }),
        // A module that is back and refuses a clean-up is still of use.
        defer(() => link.takePostponed$()).pipe(
          catchError((error: unknown) => (link.session ? EMPTY : throwError(() => error))),
        ),
      ),
    ),
    detachOnError(link),
    tap({ complete: () => link.ready() }),
  );
}

/** A module that cannot be reached or trusted is not kept hold of. */
export function detachOnError<T>(link: Link): MonoTypeOperatorFunction<T> {
  return tap({
    error: (error: unknown) => {
      if (error instanceof SensorError) link.detach(error);
    },
  });
}
