// The file and its format. Text from users is only ever stored as JSON, since the driver cuts a string at a zero byte.
// It also aborts the process on text that is not UTF-8, so every column is read through `text` or `integer`.

import type Sqlite from 'libsql';
import { isUtf8 } from 'node:buffer';
import { chmodSync, closeSync, openSync, rmSync, statSync } from 'node:fs';
import { machine } from 'node:os';
import { pathToFileURL } from 'node:url';
import { getSystemErrorMap } from 'node:util';
import { keyOf } from '../../lib/door/for-adapters.js';
import { SensorError } from '../../lib/index.js';
import { requirePackage } from '../require-package.js';
import { clearAway } from './files.js';

export type Database = Sqlite.Database;

/** "r301" */
const APPLICATION_ID = 0x72333031;
const VERSION = 1;
const PRIVATE = 0o600;
const READER_WAIT_MS = 2000;
/** Doors may share a file. The wait blocks the door, so it is only as long as another's write should take. */
const WRITER_WAIT_MS = 50;

const SCHEMA = `
  CREATE TABLE entries (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL,
    time INTEGER NOT NULL,
    day TEXT NOT NULL,
    door TEXT NOT NULL,
    person TEXT,
    json TEXT NOT NULL,
    UNIQUE (id, door)
  );
  CREATE INDEX entries_by_time ON entries (time);
  CREATE INDEX entries_by_door ON entries (door, time);
  CREATE INDEX entries_by_person ON entries (person, time) WHERE person IS NOT NULL;
  CREATE TABLE days (day TEXT PRIMARY KEY, first INTEGER NOT NULL, last INTEGER NOT NULL);
  CREATE TABLE names (person TEXT NOT NULL, key TEXT NOT NULL, time INTEGER NOT NULL, PRIMARY KEY (person, key));
  CREATE TABLE sent (door TEXT PRIMARY KEY, log TEXT NOT NULL, seq INTEGER NOT NULL);
  CREATE TABLE identity AS SELECT lower(hex(randomblob(12))) AS id;
  PRAGMA application_id = ${APPLICATION_ID};
  PRAGMA user_version = ${VERSION};`;

/** A log of version 1 may lack these, and a release that knows none of them passes over them. */
const LATER_TABLES = `
  CREATE TABLE IF NOT EXISTS clocks (door TEXT PRIMARY KEY, changed INTEGER NOT NULL, time INTEGER NOT NULL);
  CREATE TABLE IF NOT EXISTS gaps (door TEXT PRIMARY KEY, why TEXT NOT NULL);`;

export const text = (column: string): string => `CAST(${column} AS BLOB)`;
export const integer = (column: string): string => `CAST(${column} AS INTEGER)`;

export function nameKey(name: string): string {
  return JSON.stringify(keyOf(name));
}

/** A number is in the index of names too. A name's key starts with a quote. */
export function numberKey(number: string): string {
  return `#${JSON.stringify(number)}`;
}

/** Opens a log, or makes one if the file is missing or empty. Any other file is left as it is. */
export function openForWriting(path: string): Database {
  const Driver = driver();
  if (!statSync(path, { throwIfNoEntry: false })) {
    // SQLite would delete it, though it may have the last entries of a log that was moved.
    clearAway(`${path}-wal`);
    rmSync(`${path}-shm`, { force: true });
    closeSync(openSync(path, 'a', PRIVATE));
  }
  refuseOddFile(path);
  const database = new Driver(path, { timeout: WRITER_WAIT_MS });
  try {
    if (isEmpty(database)) chmodSync(path, PRIVATE);
    database.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL; PRAGMA secure_delete = ON');
    inTransaction(database, () => database.exec(isEmpty(database) ? SCHEMA + LATER_TABLES : LATER_TABLES));
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}

/** Gives nothing for a log that has not been set up yet. */
export function openForReading(path: string): Database | undefined {
  refuseOddFile(path);
  const database = new (driver())(`${pathToFileURL(path).href}?mode=ro`, { timeout: READER_WAIT_MS });
  return isEmpty(database) ? undefined : database;
}

/** Text that is damaged comes as `undefined`. */
export function rows<Row extends unknown[]>(database: Database, sql: string, ...values: unknown[]): Row[] {
  const decoded = (cell: unknown): unknown => {
    if (typeof cell !== 'object' || cell === null) return cell;
    const bytes = Buffer.from(cell as ArrayBuffer);
    return isUtf8(bytes) ? bytes.toString() : undefined;
  };
  return (database.prepare(sql).raw().all(values) as unknown[][]).map((row) => row.map(decoded) as Row);
}

export function inTransaction(database: Database, work: () => unknown): void {
  database.exec('BEGIN IMMEDIATE');
  try {
    work();
    database.exec('COMMIT');
  } finally {
    // After some errors SQLite has rolled back by itself.
    if (database.inTransaction) database.exec('ROLLBACK');
  }
}

/** Puts the log's path into whatever goes wrong with it. */
export function naming<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof SensorError ? error : failureOf(path, error);
  }
}

function failureOf(path: string, error: unknown): SensorError {
  const system = error instanceof Error && 'errno' in error ? getSystemErrorMap().get(Number(error.errno)) : undefined;
  const reason = system?.[1] ?? (error instanceof Error ? error.message : String(error));
  const hint = /malformed|not a (database|log)|JSON/.test(reason)
    ? 'It is left as it is. Check the path, or move the file away to start a new log.'
    : 'Check the path, that you may use the file and its folder, and that the disk has room.';
  return new SensorError('invalid-file', `Cannot use the log ${path}: ${reason}.`, { hint, cause: error });
}

/** Throws unless it is empty, or a log of this version. */
function isEmpty(database: Database): boolean {
  const sql = 'SELECT *, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version';
  const [[application, version, tables] = []] = rows<number[]>(database, sql);
  if (application === 0 && tables === 0) return true;
  if (application !== APPLICATION_ID) throw new Error("it is another program's database, and not a log");
  if (version !== VERSION) throw new Error(`it has version ${version ?? 0}, which needs a newer r301t`);
  return false;
}

/** SQLite would block on a pipe, and take a file of one byte for an empty one. */
function refuseOddFile(path: string): void {
  const stats = statSync(path);
  if (!stats.isFile()) throw new Error('it is a folder or a device');
  if (stats.size === 1) throw new Error('file is not a database');
}

/** It is native code, which not every system has, so only a log loads it. */
function driver(): typeof Sqlite {
  // An older processor would kill the process for it.
  if (/^armv[4-6]/.test(machine()))
    throw new SensorError('unsupported', 'The log needs ARMv7 or later.', { hint: 'Run the door without a log.' });
  return requirePackage('libsql');
}
