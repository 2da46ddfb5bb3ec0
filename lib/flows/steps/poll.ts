import {
  catchError,
  defer,
  distinctUntilChanged,
  EMPTY,
  ignoreElements,
  merge,
  NEVER,
  of,
  repeat,
  share,
  switchMap,
  tap,
  timer,
  type Observable,
} from 'rxjs';
import type { Link } from '../../link/link.js';

/** With a Touch pin, the look that keeps a dead pin from blinding the flow. */
const BACKSTOP_MS = 1000;
/** The pin moves before the finger has settled, so polling stays at full speed for this long. That also swallows bounce. */
const ALERT_MS = 300;
/** A slow module still gets this much rest when an interval is set. */
const LEAST_REST_MS = 2;

export interface Pacing {
  /** The least milliseconds from one look to the next. */
  readonly interval: () => number;
  readonly touch$?: Observable<boolean>;
  /** Cuts a pause short. */
  readonly wake$?: Observable<unknown>;
}

/** Repeats `look$` for ever. */
export function poll$<T>(link: Link, { interval, touch$, wake$ }: Pacing, look$: Observable<T>): Observable<T> {
  const { scheduler } = link;
  return defer(() => {
    let alert = false;
    // The pin may change and settle during one long look, and the lift that it told of must still be seen.
    let moved = false;
    let startedAt = 0;
    // Any change of the pin is a reason to look, so its polarity does not matter.
    const given$ = (touch$ ?? EMPTY).pipe(
      distinctUntilChanged(),
      catchError(() => EMPTY),
    );
    const edges$ = merge(given$, link.pinEdges).pipe(share());
    const alert$ = edges$.pipe(
      tap(() => (alert = moved = true)),
      switchMap(() => timer(ALERT_MS, scheduler)),
      tap(() => (alert = false)),
      ignoreElements(),
    );

    const pause$ = (): Observable<unknown> => {
      const pollInterval = interval();
      const hasPin = (touch$ ?? link.session?.line.connection.touch$) !== undefined;
      if (hasPin && !alert && !moved)
        return merge(timer(Math.max(BACKSTOP_MS, pollInterval), scheduler), edges$, wake$ ?? NEVER);
      const elapsed = Math.max(0, scheduler.now() - startedAt);
      // A transport that answers in no time would starve every timer.
      const rest = Math.max(pollInterval - elapsed, Math.min(pollInterval, LEAST_REST_MS), elapsed === 0 ? 1 : 0);
      if (rest === 0) return of(0);
      return wake$ ? merge(timer(rest, scheduler), wake$) : timer(rest, scheduler);
    };
    const timed$ = defer(() => {
      moved = false;
      startedAt = scheduler.now();
      return look$;
    });
    return merge(alert$, timed$.pipe(repeat({ delay: pause$ })));
  });
}
