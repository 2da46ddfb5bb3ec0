import * as t from 'io-ts';
import { resolve } from 'node:path';
import {
  catchError,
  concatMap,
  endWith,
  filter,
  finalize,
  forkJoin,
  from,
  ignoreElements,
  interval,
  map,
  merge,
  of,
  takeUntil,
  tap,
  timer,
} from 'rxjs';
import {
  checkedOptions,
  concatLatest,
  entryOf,
  formatTime,
  hostZone,
  integer,
  isAtDoor,
  optional,
  personMeant,
  rounds$,
  shareLog,
  Text,
  withEntry,
  zoneNamed,
  type Entry,
} from '../../lib/door/for-adapters.js';
import type { Adapter } from '../../lib/door/index.js';
import { CSV_HEADER, csvOf } from './csv.js';
import { Log } from './log.js';

/** The unlock command and the other adapters come first. */
const DELAY_MS = 50;
const RETRY_MS = 2000;
const TIDY_MS = 1000;
/** More presses than can come while one unlock command runs. */
const RECENT = 500;

/** What {@link logAdapter} takes. */
export interface LogOptions {
  /** Its path. A missing file is created. */
  readonly file: string;
  /** How many days on which anything was logged are kept. The default is all. */
  readonly days?: number | undefined;
}

const Options = t.type({ file: Text, days: optional(integer(1, 100_000)) });

/**
 * Logs a door's events, answers its `log` request, and on a site sends or takes the followers' entries. A file that fails
 * is the problem `log-failed`. What is left to write is written as the door stops.
 *
 * @example
 * ```ts
 * door$({ door: 'front', sensor, store }, logAdapter({ file: 'log.db', days: 90 })).subscribe();
 * ```
 */
export function logAdapter(options: LogOptions): Adapter {
  return (door) => {
    const { file, days } = checkedOptions(Options, options);
    const log = new Log(resolve(file), days, door);
    shareLog(door, log);
    // The log also knows names, so it does without the people.
    const people$ = door.requests.people().pipe(catchError(() => of(undefined)));
    door.offer('log', {
      builtIn: true,
      run: ({ csv, withZone, ...query }) =>
        forkJoin([door.requests.about(), query.person === undefined ? of(undefined) : people$]).pipe(
          map(([about, listed]) => {
            const known = listed && personMeant(listed.people, query.person ?? '')?.id;
            const timeZone = zoneNamed(query.timeZone ?? about.timeZone ?? hostZone());
            const page = log.read({ ...query, known, timeZone });
            if (!csv) return page;
            const head = query.after === undefined ? `${CSV_HEADER}${withZone ? ',time zone' : ''}\n` : '';
            return {
              ...page,
              entries: [],
              csv:
                head +
                csvOf(page.entries, (time) => formatTime(Date.parse(time), timeZone), withZone ? [timeZone] : []),
            };
          }),
        ),
    });
    const work$ = rounds$(() => {
      const outcome = log.step();
      return outcome === 'done' ? undefined : timer(outcome === 'more' ? 0 : RETRY_MS).pipe(ignoreElements());
    });
    let recent: readonly Entry[] = [];
    const entries$ = door.events$.pipe(
      map((event) => entryOf(door.id, event, recent)),
      filter((entry) => entry !== undefined),
      tap((entry) => {
        if (isAtDoor(entry)) recent = withEntry(recent, entry).slice(0, RECENT);
        log.add(entry);
      }),
    );
    const tidy$ = interval(TIDY_MS).pipe(
      tap(() => log.tidy()),
      filter(() => log.isBehind),
      takeUntil(door.events$.pipe(ignoreElements(), endWith(0))),
    );
    return merge(entries$, tidy$).pipe(
      map((_, i) => i === 0),
      // The first is written at once, so that a door that says `serving` has a log.
      concatLatest((isFirst) => (isFirst ? work$ : timer(DELAY_MS).pipe(concatMap(() => work$)))),
      concatLatest(() => from(log.sync())),
      finalize(() => log.close()),
    );
  };
}
