// Finds the header among a list's records, and gives each row below it by its fields.

import {
  atOnce,
  isBlank,
  mapInSteps,
  quote,
  type Faults,
  type ListField,
  type Steps,
} from '../../lib/door/for-adapters.js';
import { textOf, tidy } from './cell.js';
import { columnsOf, fieldOf, type Column, type ColumnOptions } from './columns.js';
import { SAVE_AS_CSV } from './decode.js';
import { recordsOf, type CsvRecord } from './records.js';
import { badLine, badList } from './refusal.js';
import { truthOf } from './words.js';

const MAX_ROWS = 10_000;
const MAX_COLUMNS = 1000;
/** Leaves room for a title, and for an empty row after each person. */
export const MAX_RECORDS = 2 * MAX_ROWS + 100;
/** How far down a header is looked for. */
const TOP_LINES = 50;
const TOP_CHARACTERS = 65_536;
const SEPARATORS = [',', ';', '\t', '|'];
const NAMES: readonly unknown[] = ['name', 'first-name', 'last-name'];

/** A row's text in each field that the list has. */
export type Entry = { readonly line: number } & Partial<Record<ListField, string>>;

export interface Table {
  readonly header: CsvRecord;
  /** One for each of the header's cells, up to its last title. */
  readonly columns: readonly Column[];
  readonly rows: readonly CsvRecord[];
}

export function csvRecords(text: string, options: ColumnOptions): Steps<CsvRecord[]> {
  return recordsOf(text, separatorOf(text, options), MAX_RECORDS + 1);
}

export function headerIn(records: readonly CsvRecord[], options: ColumnOptions): CsvRecord | undefined {
  const top: CsvRecord[] = [];
  for (const record of records) if (record.cells.some(isFilled) && top.push(record) === TOP_LINES) break;
  return best(top, ({ cells }) => likenessToHeader(cells, options));
}

/** Where no row has the title of a name, the first is taken for the header. */
export function* tableOf(records: readonly CsvRecord[], options: ColumnOptions): Steps<Table> {
  const filled = records.filter(({ cells }) => cells.some(isFilled));
  const header = headerIn(filled, options) ?? filled[0];
  if (!header) throw badList('The file is empty.', START);
  if (/[^\P{Cc}\s]/u.test(header.cells.slice(0, 40).map(tidy).join()))
    throw badList('The file is not text.', SAVE_AS_CSV);
  const below = filled.filter(({ line, cells }) => line > header.line && !isLayout(cells, header.cells));
  if (below.length > MAX_ROWS || records.length > MAX_RECORDS)
    throw badList(`The list has over ${MAX_ROWS} rows.`, 'A roster has no room for more.');
  const width = header.cells.findLastIndex(isFilled) + 1;
  if (width > MAX_COLUMNS)
    throw badList(`The list has over ${MAX_COLUMNS} columns.`, 'Delete those that are not read.');

  const rows = yield* mapInSteps(below, (row) => unwrapped(row, width));
  const cellsOf = (at: number): string[] => rows.map(({ cells }) => tidy(cells[at] ?? '')).filter(Boolean);
  return { header, rows, columns: columnsOf(header.cells.slice(0, width).map(tidy), cellsOf, options) };
}

const START = `Start with a row of titles, such as name, number, groups, from, until and suspended, or say which column has the names with --column name=TITLE.`;

export function* entriesOf({ header, columns, rows }: Table, faults: Faults): Steps<Entry[]> {
  const places = columns.flatMap(({ field }, at) => (field ? [[field, at] as const] : []));
  if (!places.some(([field]) => NAMES.includes(field)))
    throw badLine(
      header.line,
      `no column is called "name". The list starts with ${quote(header.cells.slice(0, 40).join())}.`,
      START,
    );
  const entries = yield* mapInSteps(rows, ({ line, cells }) =>
    faults.check(line, (): Entry | undefined => {
      if (isUnused(cells, columns)) return undefined;
      const extra = cells.slice(columns.length).find(isFilled);
      if (extra !== undefined) {
        const hint = 'Give its column a title, or put quotes around a cell that has a separator in it.';
        throw badList(`the row has more cells than the header: ${quote(extra)} is in no column.`, hint);
      }
      return { line, ...Object.fromEntries(places.map(([field, at]) => [field, textOf(cells[at] ?? '')])) };
    }),
  );
  return entries.filter((entry) => entry !== undefined);
}

/** The separator that a `sep=` line names, or else the one that makes the best header of a line near the top. */
function separatorOf(text: string, options: ColumnOptions): string {
  const named = /^"?sep=([\t !#-~])/i.exec(text)?.[1];
  if (named !== undefined) return named;
  const lines = text
    .slice(0, TOP_CHARACTERS)
    .replaceAll('"', '')
    .split(/[\r\n]+/)
    .filter((line) => /\p{L}/u.test(line))
    .slice(0, TOP_LINES);
  const splits = lines.flatMap((line) => SEPARATORS.map((separator) => ({ separator, cells: line.split(separator) })));
  const found =
    best(splits, ({ cells }) => likenessToHeader(cells, options) * (cells.length > 1 ? 2 : 1)) ??
    best(splits.slice(0, SEPARATORS.length), ({ cells }) => cells.length);
  if (found && found.cells.length > 1) return found.separator;
  // One column shows no separator. Where it is the semicolon, a spreadsheet puts no quotes around Smith, Ann.
  return /,(?! )/.test(text) ? ',' : ';';
}

/** How many fields a row has titles for, if a name is one. A title may have a cell "Name" too, but a header has more. */
function likenessToHeader(cells: readonly string[], options: ColumnOptions): number {
  const fields = new Set(cells.slice(0, MAX_COLUMNS).flatMap((cell) => fieldOf(tidy(cell), options) ?? []));
  return [...fields].some((field) => NAMES.includes(field)) ? fields.size : 0;
}

/** A rule or a Markdown fence on a line of its own, or the header again, where two lists were joined. */
function isLayout(cells: readonly string[], header: readonly string[]): boolean {
  if (cells.length === 1) return /^[-=_*`]{3,}$/.test(cells.join());
  return cells.length === header.length && cells.every((cell, i) => cell === header[i]);
}

/** A spreadsheet that expects semicolons shows a line of commas as one cell, and quotes it if it has a quote or a semicolon. */
function unwrapped(row: CsvRecord, width: number): CsvRecord {
  const [whole = '', ...others] = row.cells;
  const isWrapped = width > 1 && others.length === 0 && /,"|;/.test(whole) && !/[\r\n]/.test(whole);
  return (isWrapped && whole.split(',').length >= width && atOnce(recordsOf(whole, ',', 1, row.line))[0]) || row;
}

/** A row that waits for a member has no name, but may have its number and a box that is not ticked. */
function isUnused(cells: readonly string[], columns: readonly Column[]): boolean {
  return cells.every((cell, i) => {
    const field = columns[i]?.field;
    const isNumber = /^\d+\.?$/.test(cell) && [undefined, 'id', 'number'].includes(field);
    return !isFilled(cell) || isNumber || (!NAMES.includes(field) && truthOf(cell) === false);
  });
}

/** The first item with the highest score, if that is over zero. */
function best<T>(items: readonly T[], scoreOf: (item: T) => number): T | undefined {
  const scores = items.map(scoreOf);
  return items[scores.indexOf(Math.max(1, ...scores))];
}

function isFilled(cell: string): boolean {
  return cell !== '' && tidy(cell) !== '' && (cell.length > 20 || /^[!-~]/.test(cell) || !isBlank(cell));
}
