import { amended, type Entry, type Gap, type LogPage } from '../../lib/door/for-adapters.js';
import { localTime } from '../words/index.js';
import { integer, inTransaction, nameKey, numberKey, openForWriting, rows, text, type Database } from './database.js';
import { Files } from './files.js';
import { entriesWhere, readPage, type Query } from './read.js';

/** How many entries one call deletes, so that it does not hold up a verdict. */
const PRUNE_STEP = 200;

/** The latest time that a door has logged while its roster's last change was the one made at `changedAt`. */
export interface Reached {
  readonly changedAt: number;
  readonly time: number;
}

/** An open log. Every method may throw. */
export class Writer {
  /** Random, and the same for as long as the file lasts. */
  readonly id: string;
  readonly #database: Database;
  readonly files: Files;
  readonly #statements;

  constructor(path: string) {
    const database = (this.#database = openForWriting(path));
    this.id = rows<[string?]>(database, `SELECT ${text('id')} FROM identity`)[0]?.[0] ?? 'damaged';
    this.#statements = {
      entry: database.prepare(
        'INSERT OR IGNORE INTO entries (id, time, day, door, person, json) VALUES (?, ?, ?, ?, ?, ?)',
      ),
      day: database.prepare('INSERT INTO days VALUES (?1, ?2, ?2) ON CONFLICT DO UPDATE SET last = ?2'),
      name: database.prepare('INSERT INTO names VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET time = max(time, ?3)'),
      drop: database.prepare('DELETE FROM entries WHERE seq = ?'),
      clock: database.prepare('INSERT OR REPLACE INTO clocks VALUES (?, ?, ?)'),
      gap: database.prepare('INSERT INTO gaps VALUES (?, ?)'),
    };
    this.files = new Files(path);
  }

  /** Adds all or none. An entry that the log has already is passed over, unless it has more to say. */
  append(entries: readonly Entry[], reached?: Reached & { readonly door: string }): void {
    const day = localTime(Date.now()).slice(0, 10);
    inTransaction(this.#database, () => {
      for (const entry of entries) if (!this.#insert(entry, day)) this.#amend(entry, day);
      if (reached) this.#statements.clock.run([reached.door, reached.changedAt, reached.time]);
    });
  }

  #insert(entry: Entry, day: string): boolean {
    const { id, door, person } = entry;
    const time = Date.parse(entry.time);
    const added = this.#statements.entry.run([id, time, day, door, person?.id ?? null, JSON.stringify(entry)]);
    if (added.changes > 0) this.#statements.day.run([day, added.lastInsertRowid]);
    if (person) this.#statements.name.run([person.id, nameKey(person.name), time]);
    if (person?.number) this.#statements.name.run([person.id, numberKey(person.number), time]);
    return added.changes > 0;
  }

  /** It gets a new `seq`, so that a follower sends it again. */
  #amend(later: Entry, day: string): void {
    const [found] = entriesWhere(this.#database, 'id = ? AND door = ?', later.id, later.door);
    const entry = found && amended(found.entry, later);
    if (!entry || entry === found.entry) return;
    this.#statements.drop.run([found.seq]);
    this.#insert(entry, day);
  }

  read(query: Query, gaps?: readonly Gap[]): LogPage {
    return readPage(this.#database, query, gaps);
  }

  hasPeople(): boolean {
    return rows(this.#database, 'SELECT 1 FROM names LIMIT 1').length > 0;
  }

  /** The latest time that a door has logged under that change of its roster. With no record of that, it is its last entry's. */
  latestSince(door: string, changedAt: number): number | undefined {
    const sql = `SELECT ${integer('changed')}, ${integer('time')} FROM clocks WHERE door = ?`;
    const [found] = rows<[number, number]>(this.#database, sql, door);
    if (found) return found[0] === changedAt ? found[1] : undefined;
    return entriesWhere(this.#database, '+door = ? ORDER BY seq DESC LIMIT 1', door)[0]?.time;
  }

  /** Records whose entries do not arrive, so that every reader of the file can say so. */
  expect(followers: readonly Gap[]): void {
    inTransaction(this.#database, () => {
      this.#database.exec('DELETE FROM gaps');
      for (const { door, why } of followers) if (why) this.#statements.gap.run([door, why]);
    });
  }

  /** A door's next entries that another log has not taken, each with its `seq`. */
  unsent(door: string, log: string, limit: number): [number, Entry][] {
    const sent = 'coalesce((SELECT seq FROM sent WHERE door = ?1 AND log = ?2), 0)';
    const condition = `seq > ${sent} AND +door = ?1 ORDER BY seq LIMIT ?3`;
    return entriesWhere(this.#database, condition, door, log, limit).map(({ seq, entry }) => [seq, entry]);
  }

  markSent(door: string, log: string, seq: number): void {
    this.#database.prepare('INSERT OR REPLACE INTO sent VALUES (?, ?, ?)').run([door, log, seq]);
  }

  /** Deletes some entries from before the last so many days of writing, and says whether there may be more. It spares what the door `sender` has not sent. */
  prune(days: number, sender?: string): boolean {
    const database = this.#database;
    const [old] = rows<[number, number, number]>(
      database,
      `SELECT rowid, ${integer('first')}, ${integer('last')} FROM days ORDER BY last DESC LIMIT 1 OFFSET ?`,
      days,
    );
    if (!old) return false;
    const [row, first, last] = old;
    const sent =
      sender === undefined
        ? last
        : (rows<[number]>(database, `SELECT ${integer('seq')} FROM sent WHERE door = ?`, sender)[0]?.[0] ?? 0);
    const end = Math.min(first + PRUNE_STEP, last, sent);
    if (end < first) return false;
    inTransaction(database, () => {
      const ofDay = 'day = (SELECT day FROM days WHERE rowid = ?)';
      database.prepare(`DELETE FROM entries WHERE seq BETWEEN ? AND ? AND ${ofDay}`).run([first, end, row]);
      database.prepare('UPDATE days SET first = ? WHERE rowid = ?').run([end + 1, row]);
      if (end < last) return;
      database.exec(`
        DELETE FROM days WHERE first > last;
        DELETE FROM names WHERE NOT EXISTS (SELECT 1 FROM entries WHERE entries.person = names.person)`);
    });
    return true;
  }

  /** Moves all that is new into the one file, and says whether that worked. A reader may be in the way. */
  checkpoint(): boolean {
    if (this.files.isAhead) this.#database.exec('PRAGMA wal_checkpoint(TRUNCATE)');
    // The look also notes the file's new size.
    return this.files.fate() !== 'cut' && !this.files.isAhead;
  }

  /** Says whether the one file has everything, wherever it has been moved. */
  close(): boolean {
    let isSettled = false;
    try {
      isSettled = ['in-place', 'moved'].includes(this.files.fate()) && this.checkpoint();
    } catch {
      // The rest stays beside it.
    }
    try {
      this.files.close();
    } finally {
      this.#database.close();
    }
    return isSettled;
  }
}
