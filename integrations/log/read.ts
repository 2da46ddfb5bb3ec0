import { resolve } from 'node:path';
import {
  hostZone,
  instantOf,
  invalid,
  jsonOf,
  looseKeyOf,
  zoneNamed,
  type BodyOf,
  type Entry,
  type Gap,
  type LogPage,
} from '../../lib/door/for-adapters.js';
import { integer, nameKey, naming, numberKey, openForReading, rows, text, type Database } from './database.js';
import { storedEntry } from './entry.js';

const MAX_PAGE = 1000;

/** `known` is the id of whom `person` means now, which the log may not have seen yet. */
export type Query = Omit<BodyOf<'log'>, 'csv' | 'withZone'> & { readonly known?: string | undefined };

/** Opens a log, which a door may be writing, and never changes it. */
export function openReader(path: string, gaps?: readonly Gap[]): (query: Query) => LogPage {
  const database = naming(path, () => openForReading(resolve(path)));
  return (query) => naming(path, () => (database ? readPage(database, query, gaps) : { entries: [] }));
}

/** Whether the last finger that a door matched or denied had a name. A log that cannot be read says no. */
export function wentByNames(path: string, door: string): boolean {
  try {
    const database = openForReading(resolve(path));
    const verdicts = `+door = ? AND (instr(${text('json')}, ${text(`'"what":"matched"'`)}) OR instr(${text('json')}, ${text(`'"what":"denied"'`)}))`;
    const [last] = database ? entriesWhere(database, `${verdicts} ORDER BY seq DESC LIMIT 1`, door) : [];
    database?.close();
    return last?.entry.person !== undefined;
  } catch {
    return false;
  }
}

export function entriesWhere(
  database: Database,
  condition: string,
  ...values: unknown[]
): { seq: number; time: number; entry: Entry }[] {
  const sql = `SELECT seq, ${integer('time')}, ${text('door')}, ${text('json')} FROM entries WHERE ${condition}`;
  return rows<[number, number, string?, string?]>(database, sql, ...values).map(([seq, time, door = '?', json]) => ({
    seq,
    time,
    entry: storedEntry(seq, time, door, json),
  }));
}

/** When a door's last entry here was made. */
function lastTimeOf(database: Database, door: string): number | undefined {
  return (
    rows<[number | null]>(database, `SELECT ${integer('max(time)')} FROM entries WHERE door = ?`, door)[0]?.[0] ??
    undefined
  );
}

/**
 * Each page is a read of its own, so a slow reader never keeps the door from tidying its file. `gaps` are those that the
 * file does not know of.
 */
export function readPage(database: Database, query: Query, gaps: readonly Gap[] = []): LogPage {
  const { door, person, personId, known, since, until, timeZone, newestFirst, after, limit = MAX_PAGE } = query;
  if (!Number.isInteger(limit) || limit < 1 || limit > MAX_PAGE)
    throw invalid(`\`limit\` must be a whole number from 1 to ${MAX_PAGE}.`);
  if (after !== undefined && !/^-?\d+ \d+$/.test(after)) throw invalid('`after` must be the `next` of a page.');
  const zone = (): string => zoneNamed(timeZone ?? hostZone());
  const start = since === undefined ? Number.MIN_SAFE_INTEGER : instantOf(since, 'start', zone());
  const end = until === undefined ? Number.MAX_SAFE_INTEGER : instantOf(until, 'end', zone());
  if (start > end) throw invalid('`since` must not be later than `until`.');
  const [time, seq] = after?.split(' ').map(Number) ?? [newestFirst ? end : start, 0];
  if (person !== undefined && personId !== undefined) throw invalid('Give either `person` or `personId`.');
  const ids = person === undefined ? (personId === undefined ? undefined : [personId]) : idsOf(database, person, known);

  const [range, order] = newestFirst
    ? ['time <= ?1 AND (time < ?1 OR seq < ?2) AND time >= ?3', 'time DESC, seq DESC']
    : ['time >= ?1 AND (time > ?1 OR seq > ?2) AND time < ?3', 'time, seq'];
  const sql = `${range}
    ${ids ? `AND person IN (${ids.map(() => '?').join()})` : ''}
    ${door === undefined ? '' : `AND ${ids ? '+' : ''}door = ?`}
    ORDER BY ${order} LIMIT ${limit}`;
  const found = entriesWhere(
    database,
    sql,
    time,
    seq,
    newestFirst ? start : end,
    ...(ids ?? []),
    ...(door === undefined ? [] : [door]),
  );
  const last = found[limit - 1];
  const missing = [...gaps, ...gapsIn(database)]
    .filter((gap) => (door ?? gap.door) === gap.door)
    .map((gap) => ({ gap, time: lastTimeOf(database, gap.door) }))
    .filter(({ time = -Infinity }) => time < end)
    .map(({ gap, time }) => ({ ...gap, since: time === undefined ? null : new Date(time).toJSON() }));
  return {
    entries: found.map(({ entry }) => entry),
    ...(last && { next: `${last.time} ${last.seq}` }),
    ...(missing.length > 0 && { missing }),
    ...(query.withDoors && { doors: doorsIn(database) }),
  };
}

/** It goes from each door to the next in the index, and so reads no entry. */
function doorsIn(database: Database): string[] {
  const sql = `WITH RECURSIVE doors(door) AS (
      SELECT min(door) FROM entries
      UNION ALL SELECT (SELECT min(door) FROM entries WHERE door > doors.door) FROM doors WHERE door IS NOT NULL
    ) SELECT ${text('door')} FROM doors WHERE door IS NOT NULL`;
  return rows<[string?]>(database, sql).flatMap(([door]) => door ?? []);
}

function gapsIn(database: Database): Gap[] {
  if (rows(database, "SELECT 1 FROM sqlite_schema WHERE name = 'gaps'").length === 0) return [];
  const sql = `SELECT ${text('door')}, ${text('why')} FROM gaps ORDER BY door`;
  return rows<[string?, string?]>(database, sql).map(([door = '?', why = '?']) => ({ door, why }));
}

/** Those whose last name in the log it is, or else those who have had it. Failing that, it may be `id:ID` or `number:NUMBER`. */
function idsOf(database: Database, name: string, known: string | undefined): string[] {
  const sql = `SELECT ${text('person')}, time = (SELECT max(time) FROM names WHERE person = had.person) FROM names AS had WHERE key = ?`;
  const having = (key: string): [string, number][] =>
    rows<[string | undefined, number]>(database, sql, key).map(([id = '', isLast]) => [id, isLast]);
  // A roster may have two names that differ only in spacing, so the one as typed comes first.
  const exact = having(nameKey(name));
  const named = exact.length > 0 || known !== undefined ? exact : spellingsOf(database, name).flatMap(having);
  const [, kind, key = ''] = (named.length === 0 && /^(id|number):\s*(.+)$/s.exec(name.trim())) || [];
  if (kind === 'id') return [key];
  const ever = kind && known === undefined ? having(numberKey(key)) : named;
  const still = [...ever.filter(([, isLast]) => isLast).map(([id]) => id), ...(known === undefined ? [] : [known])];
  return still.length > 0 ? [...new Set(still)] : ever.map(([id]) => id);
}

/** The keys in the index that look like this name. */
function spellingsOf(database: Database, name: string): string[] {
  const wanted = looseKeyOf(name);
  const start = `"${/^[A-Z\d]*/.exec(wanted)?.[0] ?? ''}`;
  return rows<[string?]>(database, `SELECT DISTINCT ${text('key')} FROM names WHERE instr(key, ?) = 1`, start)
    .map(([key = '']) => key)
    .filter((key) => looseKeyOf(String(jsonOf(key))) === wanted);
}
