import { BehaviorSubject, defer, EMPTY, Subject, type Observable } from 'rxjs';
import { report, troubleOf, type Entry, type Logbook, type LogPage } from '../../lib/door/for-adapters.js';
import type { Door } from '../../lib/door/index.js';
import { naming } from './database.js';
import { foreignEntry } from './foreign-entry.js';
import type { Query } from './read.js';
import { Writer } from './write.js';

/** The calls block, so no more than this is written in one. */
const BATCH = 200;
/** How many entries wait in memory for a log that cannot be written. */
const MAX_WAITING = 20_000;

/** The entries on their way to the file. A file that fails is a problem of the door's, and is opened again. */
export class Log implements Logbook {
  readonly #waiting: Entry[] = [];
  #writer: Writer | undefined;
  #dropped = 0;
  /** A follower's. It is empty while that is not known. */
  #leaderLog: string | undefined;
  readonly id$ = new BehaviorSubject('');
  readonly written$ = new Subject<void>();

  constructor(
    private readonly path: string,
    private readonly days: number | undefined,
    private readonly door: Door,
  ) {}

  add(entry: Entry): void {
    if (this.#waiting.length < MAX_WAITING) this.#waiting.push(entry);
    else this.#dropped++;
  }

  /** Does a little of what is due. */
  step(): 'done' | 'more' | 'failed' {
    const hasMore = this.#trying((writer) => {
      const batch = this.#waiting.slice(0, BATCH);
      writer.append(batch);
      this.#waiting.splice(0, batch.length);
      const sender = this.#leaderLog === undefined ? undefined : this.door.id;
      const more = this.#waiting.length > 0 || (this.days !== undefined && writer.prune(this.days, sender));
      report(this.door, 'log', undefined);
      if (writer.id !== this.id$.value) this.id$.next(writer.id);
      this.written$.next();
      if (this.#waiting.length === 0) this.#tellOfGap();
      return more;
    });
    return hasMore === undefined ? 'failed' : hasMore ? 'more' : 'done';
  }

  read(query: Query): LogPage {
    this.step();
    return naming(this.path, () => this.#open().read(query));
  }

  sendTo(leaderLog: string | undefined): void {
    this.#leaderLog = leaderLog;
  }

  unsent(): ReturnType<Logbook['unsent']> {
    const [log = '', door] = [this.#leaderLog, this.door.id];
    return this.#trying((writer) => {
      const found = writer.unsent(door, log, BATCH);
      const [last] = found.at(-1) ?? [];
      if (last === undefined) return undefined;
      const markSent = (): boolean => this.#trying(() => (writer.markSent(door, log, last), true)) ?? false;
      return { entries: found.map(([, json]) => JSON.parse(json) as object), markSent };
    });
  }

  take$(door: string, entries: readonly unknown[]): Observable<unknown> {
    const valid = entries.slice(0, BATCH).flatMap((entry) => foreignEntry(door, entry) ?? []);
    return defer(() => this.#trying((writer) => (writer.append(valid), this.step(), writer.sync())) ?? EMPTY);
  }

  async sync(): Promise<void> {
    await this.#writer?.sync();
  }

  close(): void {
    while (this.#waiting.length > 0 && this.step() !== 'failed');
    this.#writer?.close();
  }

  #trying<T>(work: (writer: Writer) => T): T | undefined {
    try {
      return naming(this.path, () => work(this.#open()));
    } catch (error) {
      report(this.door, 'log', { ...troubleOf(error, 'Nothing is being logged.'), code: 'log-failed' });
      return undefined;
    }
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
    // It is over already, and only its event is wanted.
    report(this.door, 'gap', { code: 'log-failed', message });
    report(this.door, 'gap', undefined);
  }
}
