import * as t from 'io-ts';
import { resolve } from 'node:path';
import { concatMap, defer, EMPTY, filter, finalize, map, of, repeat, take, tap, timer } from 'rxjs';
import {
  concatLatest,
  entryOf,
  findByName,
  Flag,
  formatTime,
  hostZone,
  kind,
  Text,
  zoneNamed,
} from '../../lib/door/for-adapters.js';
import type { Adapter } from '../../lib/door/index.js';
import type { Roster } from '../../lib/people/index.js';
import { CSV_HEADER, csvOf } from './csv.js';
import { Log } from './log.js';
import type { Query } from './read.js';

/** The unlock command and the other adapters come first. */
const DELAY_MS = 50;
const RETRY_MS = 2000;

const QUERY = {
  door: Text,
  person: Text,
  since: Text,
  until: Text,
  timeZone: Text,
  newestFirst: Flag,
  csv: Flag,
  limit: t.number,
  after: Text,
};

/** Logs a door's events, and answers its `log` request. With `days`, only so many days of writing are kept. */
export function logAdapter({ path, days }: { readonly path: string; readonly days?: number | undefined }): Adapter {
  return (door) => {
    const log = (door.logbook = new Log(resolve(path), days, door.id, door.status));
    const roster$ = door.people$.pipe(concatMap((people) => people?.store.load() ?? of(undefined)));
    const answer = ({ csv, ...query }: Query & { csv?: boolean }, roster: Roster | undefined): object => {
      const personId = roster && query.person !== undefined ? findByName(roster, query.person)?.id : undefined;
      const timeZone = zoneNamed(query.timeZone ?? roster?.accessRules?.timeZone ?? hostZone());
      const { entries, ...page } = log.read({ ...query, personId, timeZone });
      if (!csv) return { entries, ...page };
      const head = query.after === undefined ? `${CSV_HEADER}\n` : '';
      return { csv: head + csvOf(entries, (time) => formatTime(Date.parse(time), timeZone)), ...page };
    };
    door.offer(
      'log',
      kind(QUERY, (query) => roster$.pipe(map((roster) => answer(query, roster)))),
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
