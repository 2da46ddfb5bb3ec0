// What the page knows of the door, kept up to date.

import {
  auditTime,
  catchError,
  distinctUntilChanged,
  filter,
  fromEvent,
  map,
  merge,
  retry,
  share,
  shareReplay,
  skip,
  startWith,
  switchMap,
  take,
  throwError,
  timer,
  type Observable,
} from 'rxjs';
import type { EventOf } from '../../../lib/door/for-adapters.js';
import type { PeopleList } from '../../../lib/people/index.js';
import { door, isLost, requests, signedIn$ } from './api.js';

const RECONNECT_MS = 1000;
const RETRIES = 3;
const GATHER_MS = 50;

export type About = EventOf<'about'>;
export type Member = PeopleList['people'][number];

export type Answer<T> =
  { readonly data: T; readonly error?: undefined } | { readonly data?: undefined; readonly error: unknown };

/** A browser opens six connections to a host, so a hidden tab gives up its own. */
function whileVisible$<T>(source$: Observable<T>, hidden: readonly T[] = []): Observable<T> {
  return fromEvent(document, 'visibilitychange').pipe(
    startWith(0),
    // A proxy that refuses the page may be mended.
    switchMap(() => (document.hidden ? hidden : signedIn$(source$).pipe(retry({ delay: RECONNECT_MS })))),
    share(),
  );
}

const links$ = whileVisible$<'live' | 'lost' | 'connecting'>(
  door.connected$.pipe(
    catchError((error: unknown) => throwError(() => error).pipe(startWith(false))),
    map((isConnected) => (isConnected ? 'live' : 'lost')),
  ),
  ['connecting'],
);
export const link$ = links$.pipe(distinctUntilChanged(), shareReplay(1));
export const connections$ = links$.pipe(filter((link) => link === 'live'));
/** The last that was heard. It is the present one only while `link$` is `live`. */
export const state$ = whileVisible$(door.state$).pipe(shareReplay(1));
export const doorEvents$ = whileVisible$(door.events$);

/** A people file that is mended may be just as it was. */
const problems$ = state$.pipe(
  map(({ problems }) => problems.map(({ code }) => code).join()),
  distinctUntilChanged(),
  skip(1),
);

/** Emits when the people, the groups or the time zone may have changed, also while the page was away. */
export const changes$ = merge(connections$, problems$, doorEvents$.pipe(filter(({ type }) => type === 'change'))).pipe(
  auditTime(GATHER_MS),
  share(),
);

/**
 * Asks now, and again at each of `again$`. A request that is lost is tried a few times. A lost door is no answer, since the
 * page says so itself and asks when it is back.
 */
export function answer$<T>(request$: Observable<T>, again$: Observable<unknown> = changes$): Observable<Answer<T>> {
  const once$ = signedIn$(request$).pipe(
    retry({
      count: RETRIES,
      delay: (error: unknown) => (isLost(error) ? timer(RECONNECT_MS) : throwError(() => error)),
    }),
    map((data) => ({ data })),
    catchError((error: unknown) =>
      link$.pipe(
        take(1),
        filter((link) => link === 'live' || !isLost(error)),
        map(() => ({ error })),
      ),
    ),
  );
  return again$.pipe(
    startWith(0),
    switchMap(() => once$),
  );
}

const shared$ = <T>(request$: Observable<T>): Observable<Answer<T>> =>
  answer$(request$).pipe(shareReplay({ bufferSize: 1, refCount: true }));

export const about$ = shared$(requests.about());
export const people$ = shared$(requests.people());
export const groups$ = shared$(requests.groups());
