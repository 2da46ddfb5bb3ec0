import { atOnce, mapInSteps, quote, type Steps } from '../../lib/door/for-adapters.js';
import { COLUMNS, textOf, tidy, type Column } from './cell.js';
import { SAVE_AS_CSV } from './decode.js';
import { recordsOf, type CsvRecord } from './records.js';
import { badLine, badList } from './refusal.js';
import { truthOf } from './words.js';

const MAX_ROWS = 10_000;
/** Leaves room for a title, and for an empty row after each person. */
const MAX_RECORDS = 2 * MAX_ROWS + 100;
/** How far down a header is looked for. */
const TOP_LINES = 50;
const TOP_CHARACTERS = 65_536;
const SEPARATORS = [',', ';', '\t', '|'];

/** A row's text in each known column that the list has. */
export type Entry = { readonly line: number } & Partial<Record<Column, string>>;

/** Finds the header of a list, and gives the rows below it that are not empty. */
export function* tableOf(text: string): Steps<{ entries: Entry[]; ignoredColumns: string[] }> {
  const records = yield* recordsOf(text, separatorOf(text), MAX_RECORDS + 1);
  const filled = records.filter(({ cells }) => cells.some(isFilled));
  const header = best(filled.slice(0, TOP_LINES), ({ cells }) => likenessToHeader(cells));
  if (!header) throw noHeader(filled[0]);
  const rows = filled.filter(({ line, cells }) => line > header.line && !isLayout(cells, header.cells));
  if (rows.length > MAX_ROWS || records.length > MAX_RECORDS)
    throw badList(`The list has over ${MAX_ROWS} rows.`, 'Split it, and import each part.');

  const titles = header.cells.slice(0, header.cells.findLastIndex(isFilled) + 1).map(tidy);
  const keys = titles.map((title) => title.toLowerCase());
  const repeated = COLUMNS.find((column) => keys.indexOf(column) !== keys.lastIndexOf(column));
  if (repeated) throw badLine(header.line, `two columns are called "${repeated}".`, 'Rename or delete one of them.');
  const places = COLUMNS.map((column) => [column, keys.indexOf(column)] as const).filter(([, at]) => at >= 0);

  const entries = yield* mapInSteps(rows, (row): Entry | [] => {
    const { line, cells } = unwrapped(row, titles.length);
    if (isUnused(cells, keys)) return [];
    const extra = cells.slice(titles.length).find(isFilled);
    if (extra !== undefined) {
      const hint = 'Give its column a title, or put quotes around a cell that has a separator in it.';
      throw badLine(line, `the row has more cells than the header: ${quote(extra)} is in no column.`, hint);
    }
    return { line, ...Object.fromEntries(places.map(([column, at]) => [column, textOf(cells[at] ?? '')])) };
  });
  const ignored = titles.filter((title) => title !== '' && !isColumn(title.toLowerCase()));
  return { entries: entries.flat(), ignoredColumns: [...new Set(ignored)] };
}

/** The separator that a `sep=` line names, or else the one that makes the best header of a line near the top. */
function separatorOf(text: string): string {
  const named = /^"?sep=([\t !#-~])/i.exec(text)?.[1];
  if (named !== undefined) return named;
  const splits = text
    .slice(0, TOP_CHARACTERS)
    .replaceAll('"', '')
    .split(/[\r\n]+/)
    .filter((line) => /name/i.test(line))
    .slice(0, TOP_LINES)
    .flatMap((line) => SEPARATORS.map((separator) => ({ separator, cells: line.split(separator) })));
  const found = best(splits, ({ cells }) => likenessToHeader(cells) * (cells.length > 1 ? 2 : 1));
  if (found && found.cells.length > 1) return found.separator;
  // One column shows no separator. Where it is the semicolon, a spreadsheet puts no quotes around Smith, Ann.
  return /,(?! )/.test(text) ? ',' : ';';
}

/** How many known columns a row names, if `name` is one. A title may have a cell "Name" too, but a header has more. */
function likenessToHeader(cells: readonly string[]): number {
  const keys = new Set(cells.map((cell) => tidy(cell).toLowerCase()));
  return keys.has('name') ? COLUMNS.filter((column) => keys.has(column)).length : 0;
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
function isUnused(cells: readonly string[], keys: readonly string[]): boolean {
  const isNumber = (cell: string, i: number): boolean => /^\d+\.?$/.test(cell) && !isColumn(keys[i]);
  return cells.every(
    (cell, i) => !isFilled(cell) || isNumber(cell, i) || (keys[i] !== 'name' && truthOf(cell) === false),
  );
}

/** The first item with the highest score, if that is over zero. */
function best<T>(items: readonly T[], scoreOf: (item: T) => number): T | undefined {
  const scores = items.map(scoreOf);
  return items[scores.indexOf(Math.max(1, ...scores))];
}

function isColumn(key: string | undefined): boolean {
  return COLUMNS.some((column) => column === key);
}

function isFilled(cell: string): boolean {
  return cell !== '' && tidy(cell) !== '';
}

function noHeader(first: CsvRecord | undefined): Error {
  const hint = `Start with a row of titles: name, and any of ${COLUMNS.slice(1).join(', ')}. ${SAVE_AS_CSV}`;
  if (!first) return badList('The file is empty.', hint);
  const start = first.cells.slice(0, 40).join();
  if (/[^\P{Cc}\s]/u.test(start)) return badList('The file is not text.', SAVE_AS_CSV);
  return badLine(first.line, `no column is called "name". The list starts with ${quote(start)}.`, hint);
}
