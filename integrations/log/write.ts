import { rmSync, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { noop } from 'rxjs';
import { inTransaction, nameKey, openForWriting, rows, type Database } from './database.js';
import type { Entry, LogPage } from '../../lib/door/for-adapters.js';
import { localTime } from '../words/index.js';
import { readPage, type Query } from './read.js';

/** How many entries one call deletes, so that it does not hold up a verdict. */
const PRUNE_STEP = 200;

/** An open log. Every method may throw. */
export class Writer {
  /** Random, and the same for as long as the file lasts. */
  readonly id: string;
  readonly #database: Database;
  /** Of the database and the two files beside it, by path. */
  readonly #inodes: Map<string, number | undefined>;
  readonly #statements;

  constructor(private readonly path: string) {
    const database = (this.#database = openForWriting(path));
    this.id = rows<[string]>(database, 'SELECT id FROM identity')[0]?.[0] ?? '';
    this.#inodes = new Map(['', '-wal', '-shm'].map((suffix) => [path + suffix, inodeOf(path + suffix)]));
    this.#statements = {
      entry: database.prepare(
        'INSERT OR IGNORE INTO entries (id, time, day, door, person, json) VALUES (?, ?, ?, ?, ?, ?)',
      ),
      day: database.prepare('INSERT INTO days VALUES (?1, ?2, ?2) ON CONFLICT DO UPDATE SET last = ?2'),
      name: database.prepare('INSERT INTO names VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET time = max(time, ?3)'),
    };
  }

  /** Whether the path names another file by now, or none. */
  get isMoved(): boolean {
    return inodeOf(this.path) !== this.#inodes.get(this.path);
  }

  /** Adds all or none. An entry that the log has already is passed over. */
  append(entries: readonly Entry[]): void {
    const day = localTime(Date.now()).slice(0, 10);
    inTransaction(this.#database, () => {
      for (const entry of entries) {
        const { id, door, person } = entry;
        const time = Date.parse(entry.time);
        const added = this.#statements.entry.run([id, time, day, door, person?.id ?? null, JSON.stringify(entry)]);
        if (added.changes > 0) this.#statements.day.run([day, added.lastInsertRowid]);
        if (person) this.#statements.name.run([person.id, nameKey(person.name), time]);
      }
    });
  }

  read(query: Query): LogPage {
    return readPage(this.#database, query);
  }

  /** A door's next entries that another log has not taken, each with its `seq`. */
  unsent(door: string, log: string, limit: number): [number, string][] {
    const sql = `SELECT seq, json FROM entries
      WHERE seq > coalesce((SELECT seq FROM sent WHERE door = ?1 AND log = ?2), 0) AND +door = ?1 ORDER BY seq LIMIT ?3`;
    return rows(this.#database, sql, door, log, limit);
  }

  markSent(door: string, log: string, seq: number): void {
    this.#database.prepare('INSERT OR REPLACE INTO sent VALUES (?, ?, ?)').run([door, log, seq]);
  }

  /** Makes what was added outlast a power cut. SQLite would block the door to do it. */
  async sync(): Promise<void> {
    await open(`${this.path}-wal`)
      .then((file) => file.datasync().finally(() => file.close()))
      .catch(noop);
  }

  /** Deletes some entries from before the last so many days of writing, and says whether there may be more. It spares what the door `sender` has not sent. */
  prune(days: number, sender?: string): boolean {
    const database = this.#database;
    const [old] = rows<[string, number, number]>(
      database,
      'SELECT * FROM days ORDER BY last DESC LIMIT 1 OFFSET ?',
      days,
    );
    if (!old) return false;
    const [day, first, last] = old;
    const sent =
      sender === undefined
        ? last
        : (rows<[number]>(database, 'SELECT seq FROM sent WHERE door = ?', sender)[0]?.[0] ?? 0);
    const end = Math.min(first + PRUNE_STEP, last, sent);
    if (end < first) return false;
    inTransaction(database, () => {
      database.prepare('DELETE FROM entries WHERE seq BETWEEN ? AND ? AND day = ?').run([first, end, day]);
      database.prepare('UPDATE days SET first = ? WHERE day = ?').run([end + 1, day]);
      if (end < last) return;
      database.exec(`
        DELETE FROM days WHERE first > last;
        DELETE FROM names WHERE NOT EXISTS (SELECT 1 FROM entries WHERE entries.person = names.person)`);
    });
    return true;
  }

  /** Leaves everything in the one file, also if that has been moved. */
  close(): void {
    try {
      this.#database.exec('PRAGMA wal_checkpoint(TRUNCATE)');
      // A new log must not take these for its own. Another door may have started one already.
      if (this.isMoved)
        for (const [path, inode] of this.#inodes) if (inodeOf(path) === inode) rmSync(path, { force: true });
    } catch {
      // The next to open the log finds the rest beside it.
    }
    this.#database.close();
  }
}

function inodeOf(path: string): number | undefined {
  return statSync(path, { throwIfNoEntry: false })?.ino;
}
