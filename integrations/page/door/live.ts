// What the page knows of the door, kept up to date.

import {
  auditTime,
  catchError,
  concat,
  distinctUntilChanged,
  filter,
  forkJoin,
  fromEvent,
  ignoreElements,
  map,
  merge,
  of,
  repeat,
  scan,
  share,
  shareReplay,
  skip,
  startWith,
  switchMap,
  takeWhile,
  timer,
  withLatestFrom,
  type Observable,
} from 'rxjs';
import type { EventOf } from '../../../lib/door/for-adapters.js';
import type { DoorEvent, DoorState } from '../../../lib/door/index.js';
import type { PeopleList } from '../../../lib/people/index.js';
import { door, isLost, requests, signedIn$ } from './api.js';
import { sessionLabel } from './session.js';
import { amongWindows$ } from './windows.js';

const RECONNECT_MS = 1000;
const RETRIES = 3;
const GATHER_MS = 50;

/** `clockZone` is the site's time zone, or until it has one, that of the door's computer. */
export type About = EventOf<'about'> & { readonly clockZone: string };
export type Member = PeopleList['people'][number];

/** It has both if a later request was lost. */
export interface Answer<T> {
  readonly data?: T | undefined;
  readonly error?: unknown;
}

interface News {
  readonly link?: 'live' | 'lost' | 'connecting';
  readonly state?: DoorState;
  readonly event?: DoorEvent;
}

const stream$: Observable<News> = signedIn$(
  merge(
    door.connected$.pipe(map((isConnected): News => ({ link: isConnected ? 'live' : 'lost' }))),
    door.state$.pipe(map((state) => ({ state }))),
    door.events$.pipe(map((event) => ({ event }))),
  ),
).pipe(
  // A proxy that refuses the page may be mended.
  catchError(() => concat(of<News>({ link: 'lost' }), timer(RECONNECT_MS).pipe(ignoreElements()))),
  repeat(),
);

const heard$ = amongWindows$(sessionLabel, stream$);

/** A hidden tab leaves its connection to the others. */
const news$ = fromEvent(document, 'visibilitychange').pipe(
  startWith(0),
  switchMap(() => (document.hidden ? of<News>({ link: 'connecting' }) : heard$)),
  share(),
);

function part$<K extends keyof News>(key: K): Observable<NonNullable<News[K]>> {
  return news$.pipe(
    map((news) => news[key]),
    filter((part): part is NonNullable<News[K]> => part !== undefined),
  );
}

export const link$ = part$('link').pipe(distinctUntilChanged(), shareReplay(1));
export const connections$ = part$('link').pipe(filter((link) => link === 'live'));
/** The last that was heard. It is the present one only while `link$` is `live`. */
export const state$ = part$('state').pipe(shareReplay(1));
export const doorEvents$ = part$('event');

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
 * Asks now, and again at each of `again$`. A request that is lost is tried until it is answered, and is an error after a few
 * tries. A lost door is none, since the page says so itself.
 */
export function answer$<T>(request$: Observable<T>, again$: Observable<unknown> = changes$): Observable<Answer<T>> {
  const once$ = signedIn$(request$).pipe(
    map((data): Answer<T> => ({ data })),
    catchError((error: unknown) => of<Answer<T>>({ error })),
  );
  const answered$ = once$.pipe(
    repeat({ delay: RECONNECT_MS }),
    takeWhile(({ error }) => isLost(error), true),
    withLatestFrom(link$.pipe(startWith('connecting'))),
    filter(([{ error }, link], tries) => !isLost(error) || (tries >= RETRIES && link === 'live')),
    map(([answer]) => answer),
  );
  return again$.pipe(
    startWith(0),
    switchMap(() => answered$),
    scan((last, answer) => (isLost(answer.error) ? { ...last, ...answer } : answer)),
  );
}

const shared$ = <T>(request$: Observable<T>): Observable<Answer<T>> =>
  answer$(request$).pipe(shareReplay({ bufferSize: 1, refCount: true }));

export const about$ = shared$<About>(
  forkJoin([requests.about(), requests.time()], (about, { timeZone }) => ({ ...about, clockZone: timeZone })),
);
export const people$ = shared$(requests.people());
export const groups$ = shared$(requests.groups());
