import { BehaviorSubject, defer, EMPTY, Subject, type Observable } from 'rxjs';
import {
  lastChangeOf,
  report,
  tellOnce,
  troubleOf,
  type Entry,
  type Gap,
  type Logbook,
  type LogPage,
} from '../../lib/door/for-adapters.js';
import type { Door } from '../../lib/door/index.js';
import { naming } from './database.js';
import { foreignEntry } from './entry.js';
import type { Query } from './read.js';
import { Writer, type Reached } from './write.js';

/** The calls block, so no more than this is written in one. */
const BATCH = 200;
/** How many entries wait in memory for a log that cannot be written. */
const MAX_WAITING = 20_000;
const LOSSES = { deleted: 'deleted or replaced', cut: 'emptied or cut short' };

/** The entries on their way to the file. A file that fails is a problem of the door's, and is opened again. */
export class Log implements Logbook {
  #waiting: Entry[] = [];
  /** Written, but perhaps only to the write-ahead log. If the file is taken away, the next one gets them again. */
  #unsettled: Entry[] = [];
  #writer: Writer | undefined;
  #dropped = 0;
  #reached: Reached | undefined;
  /** A leader's word on its followers, and the last that the file was given. */
  #followers: readonly Gap[] | undefined;
  #expected: readonly Gap[] | undefined;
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
    this.#reach(lastChangeOf(this.door), Date.parse(entry.time));
    if (this.#waiting.length < MAX_WAITING) this.#waiting.push(entry);
    else this.#dropped++;
  }

  /** Does a little of what is due. */
  step(): 'done' | 'more' | 'failed' {
    const hasMore = this.#trying((writer) => {
      const batch = this.#waiting.slice(0, BATCH);
      if (batch.length > 0) this.#append(writer, batch);
      this.#waiting.splice(0, batch.length);
      if (this.#followers !== this.#expected) writer.expect(this.#followers ?? []);
      this.#expected = this.#followers;
      const sender = this.#leaderLog === undefined ? undefined : this.door.id;
      const more = this.#waiting.length > 0 || (this.days !== undefined && writer.prune(this.days, sender));
      report(this.door, 'log', undefined);
      if (writer.id !== this.id$.value) this.id$.next(writer.id);
      this.written$.next();
      if (this.#waiting.length === 0 && this.#dropped > 0) this.#tellOfDropped();
      return more;
    });
    return hasMore === undefined ? 'failed' : hasMore ? 'more' : 'done';
  }

  /** Brings everything into the one file, and notices if that has been taken away. It writes only if there is something new. */
  tidy(): void {
    if (!this.#writer) return;
    this.#trying((writer) => {
      if (writer.checkpoint()) this.#unsettled = [];
      report(this.door, 'checkpoint', undefined);
    }, 'checkpoint');
  }

  /** Whether `step` has work that no event of the door's has brought. */
  get isBehind(): boolean {
    return this.#waiting.length > 0 || this.#followers !== this.#expected;
  }

  read(query: Query): LogPage {
    const hasFailed = this.step() === 'failed';
    const own = hasFailed ? [{ door: this.door.id, why: 'log-failed' }] : [];
    return naming(this.path, () => this.#open().read(query, own));
  }

  hasPeople(): boolean {
    return this.#trying((writer) => writer.hasPeople()) ?? false;
  }

  latestSince(changedAt: number): number | undefined {
    return this.#reached?.changedAt === changedAt ? this.#reached.time : undefined;
  }

  expect(followers: readonly Gap[]): void {
    if (JSON.stringify(followers) !== JSON.stringify(this.#followers)) this.#followers = followers;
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
      // The numbers of another file mean other entries.
      const markSent = (): boolean =>
        this.#trying((now) => (now === writer && writer.markSent(door, log, last), true)) ?? false;
      return { entries: found.map(([, entry]) => entry), markSent };
    });
  }

  take$(door: string, entries: readonly unknown[]): Observable<unknown> {
    const valid = entries.slice(0, BATCH).flatMap((entry) => foreignEntry(door, entry) ?? []);
    return defer(
      () => this.#trying((writer) => (this.#append(writer, valid), this.step(), writer.files.sync())) ?? EMPTY,
    );
  }

  async sync(): Promise<void> {
    await this.#writer?.files.sync();
  }

  close(): void {
    this.#followers &&= this.#followers.map(({ door }) => ({ door, why: 'no-leader' }));
    while (this.isBehind && this.step() !== 'failed');
    this.#writer?.close();
    this.#writer = undefined;
  }

  #append(writer: Writer, entries: readonly Entry[]): void {
    writer.append(entries, this.#reached && { ...this.#reached, door: this.door.id });
    if (this.#unsettled.length < MAX_WAITING) this.#unsettled.push(...entries);
  }

  #reach(changedAt: number | undefined, time: number): void {
    if (changedAt !== undefined)
      this.#reached = { changedAt, time: Math.max(time, this.latestSince(changedAt) ?? time) };
  }

  #trying<T>(work: (writer: Writer) => T, part = 'log'): T | undefined {
    try {
      return naming(this.path, () => work(this.#open()));
    } catch (error) {
      const consequence =
        part === 'log' ? 'Nothing is being logged.' : 'A copy of the log would lack its last entries.';
      report(this.door, part, { ...troubleOf(error, consequence), code: 'log-failed' });
      return undefined;
    }
  }

  #open(): Writer {
    const fate = this.#writer?.files.fate();
    if (this.#writer && fate === 'in-place') return this.#writer;
    const isSettled = this.#writer?.close();
    if (!isSettled) this.#waiting = [...this.#unsettled, ...this.#waiting];
    [this.#writer, this.#unsettled, this.#expected] = [undefined, [], undefined];
    report(this.door, 'checkpoint', undefined);
    if (fate === 'deleted' || fate === 'cut')
      tellOnce(this.door, {
        code: 'log-lost',
        message: `The log ${this.path} was ${LOSSES[fate]}. The door goes on without the entries that it had.`,
      });

    const writer = (this.#writer = new Writer(this.path));
    const changedAt = lastChangeOf(this.door);
    const time = changedAt === undefined ? undefined : writer.latestSince(this.door.id, changedAt);
    if (time !== undefined) this.#reach(changedAt, time);
    return writer;
  }

  #tellOfDropped(): void {
    const message = `${this.#dropped} entries were lost while the log could not be written.`;
    this.#dropped = 0;
    tellOnce(this.door, { code: 'log-failed', message });
  }
}
