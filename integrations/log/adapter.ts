import * as t from 'io-ts';
import { resolve } from 'node:path';
import { concatMap, defer, EMPTY, filter, finalize, map, of, repeat, take, timer, type Observable } from 'rxjs';
import { concatLatest, keyOf, kind, troubleOf, type Status } from '../../lib/door/for-adapters.js';
import type { Adapter } from '../../lib/door/index.js';
import { failureOf } from './database.js';
import { entryOf, type Entry } from './entry.js';
import type { Page, Query } from './read.js';
import { Writer } from './write.js';

/** The unlock command and the other adapters come first. */
const DELAY_MS = 50;
const RETRY_MS = 2000;
/** The calls block, so no more than this is written in one. */
const BATCH = 200;
/** How many entries wait in memory for a log that cannot be written. */
const MAX_WAITING = 20_000;

const QUERY = { door: t.string, person: t.string, since: t.string, until: t.string, limit: t.number, after: t.string };

/** Logs a door's events, and answers its `log` request. With `days`, only so many days of writing are kept. */
export function logAdapter({ path, days }: { readonly path: string; readonly days?: number | undefined }): Adapter {
  return (door) => {
    const log = new Log(resolve(path), days, door.status);
    const idOf$ = (name: string | undefined): Observable<string | undefined> =>
      door.people$.pipe(
        concatMap((people) => (people && name !== undefined ? people.store.load() : of(undefined))),
        map((roster) => roster?.people.find((person) => keyOf(person.name) === keyOf(name ?? ''))?.id),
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
      map((entry) => log.add(entry)),
      // The first is written at once, so that a door that says `serving` has a log.
      concatLatest((isFirst) => (isFirst ? work$ : timer(DELAY_MS).pipe(concatMap(() => work$)))),
      concatLatest(() => defer(() => log.sync())),
      finalize(() => log.close()),
    );
  };
}

/** The entries on their way to the file. A file that fails is a problem of the door's, and is opened again. */
class Log {
  readonly #waiting: Entry[] = [];
  #writer: Writer | undefined;
  #added = 0;
  #dropped = 0;

  constructor(
    private readonly path: string,
    private readonly days: number | undefined,
    private readonly status: Status,
  ) {}

  /** Says whether it is the first. */
  add(entry: Entry): boolean {
    if (this.#waiting.length < MAX_WAITING) this.#waiting.push(entry);
    else this.#dropped++;
    return this.#added++ === 0;
  }

  /** Does a little of what is due. */
  step(): 'done' | 'more' | 'failed' {
    try {
      const writer = this.#open();
      const batch = this.#waiting.slice(0, BATCH);
      writer.append(batch);
      this.#waiting.splice(0, batch.length);
      const pruned = this.#waiting.length === 0 && this.days !== undefined && writer.prune(this.days);
      this.status.report('log', undefined);
      if (this.#waiting.length === 0) this.#tellOfGap();
      return pruned || this.#waiting.length > 0 ? 'more' : 'done';
    } catch (error) {
      const { message } = troubleOf(failureOf(this.path, error));
      this.status.report('log', { code: 'log-failed', message: `Nothing is being logged. ${message}` });
      return 'failed';
    }
  }

  read(query: Query): Page {
    this.step();
    try {
      return this.#open().read(query);
    } catch (error) {
      throw failureOf(this.path, error);
    }
  }

  async sync(): Promise<void> {
    await this.#writer?.sync();
  }

  close(): void {
    while (this.#waiting.length > 0 && this.step() !== 'failed');
    this.#writer?.close();
  }

  #open(): Writer {
    if (this.#writer?.isMoved) {
      this.#writer.close();
      this.#writer = undefined;
    }
    return (this.#writer ??= new Writer(this.path));
  }

  #tellOfGap(): void {
    const message = `${this.#dropped} entries were lost while the log could not be written.`;
    if (this.#dropped === 0) return;
    this.#dropped = 0;
    this.status.tell({ type: 'problem', code: 'log-failed', message });
  }
}
