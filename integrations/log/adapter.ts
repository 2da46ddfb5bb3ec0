import * as t from 'io-ts';
import { resolve } from 'node:path';
import { concatMap, defer, EMPTY, filter, finalize, map, of, repeat, take, tap, timer, type Observable } from 'rxjs';
import { concatLatest, findByName, kind } from '../../lib/door/for-adapters.js';
import type { Adapter } from '../../lib/door/index.js';
import { entryOf } from './entry.js';
import { Log } from './log.js';

/** The unlock command and the other adapters come first. */
const DELAY_MS = 50;
const RETRY_MS = 2000;

const QUERY = { door: t.string, person: t.string, since: t.string, until: t.string, limit: t.number, after: t.string };

/** Logs a door's events, and answers its `log` request. With `days`, only so many days of writing are kept. */
export function logAdapter({ path, days }: { readonly path: string; readonly days?: number | undefined }): Adapter {
  return (door) => {
    const log = (door.logbook = new Log(resolve(path), days, door.id, door.status));
    const idOf$ = (name: string | undefined): Observable<string | undefined> =>
      door.people$.pipe(
        concatMap((people) =>
          people && name !== undefined
            ? people.store.load().pipe(map((roster) => findByName(roster, name)?.id))
            : of(undefined),
        ),
      );
    door.offer(
      'log',
      kind(QUERY, (query) => idOf$(query.person).pipe(map((personId) => log.read({ ...query, personId })))),
    );
    const work$ = defer(() => of(log.step())).pipe(
      concatMap((outcome) =>
        outcome === 'done' ? of(0) : timer(outcome === 'more' ? 0 : RETRY_MS).pipe(concatMap(() => EMPTY)),
      ),
      repeat(),
      take(1),
    );
    return door.events$.pipe(
      map((event) => entryOf(door.id, event)),
      filter((entry) => entry !== undefined),
      tap((entry) => log.add(entry)),
      map((_, i) => i === 0),
      // The first is written at once, so that a door that says `serving` has a log.
      concatLatest((isFirst) => (isFirst ? work$ : timer(DELAY_MS).pipe(concatMap(() => work$)))),
      concatLatest(() => defer(() => log.sync())),
      finalize(() => log.close()),
    );
  };
}
