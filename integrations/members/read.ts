import { concatMap, defer, type Observable } from 'rxjs';
import { Faults, inSlices$, looseKeyOf, mapInSteps, Name, PersonNumber, quote } from '../../lib/door/for-adapters.js';
import type { ListReading, Steps } from '../../lib/door/for-adapters.js';
import type { ListedPerson } from '../../lib/people/index.js';
import { checkColumnOptions, unsettledIn, type ColumnOptions } from './columns.js';
import { datesOf, type DateOrder } from './date-columns.js';
import { decodeList } from './decode.js';
import { badList } from './refusal.js';
import { csvRecords, entriesOf, headerIn, tableOf, type Entry, type Table } from './table.js';
import { standingOf } from './words.js';
import { isWorkbook, sheets$, type Sheet } from './workbook.js';

/** 8 MiB. Check a file's size against it before loading the file. */
export const MAX_LIST_BYTES = 2 ** 23;
/** Scripts that put the family name first. Only Korean has a space in a name, and none between these two. */
const FAMILY_FIRST = /^[\p{sc=Han}\p{sc=Hangul}\p{sc=Hiragana}\p{sc=Katakana}ー]+$/u;

/** A person in a member list. A key is missing if its column is, and `id` also if its cell is empty. */
export type Row = ListedPerson & { readonly line: number };

export interface ListOptions extends ColumnOptions {
  readonly dates?: DateOrder | undefined;
  readonly encoding?: string | undefined;
}

/** A list whose header has been found. */
export interface OpenList {
  readonly table: Table;
  readonly reading: ListReading;
}

/** Opens a member list as a spreadsheet saves it, as CSV or as a workbook, or fails with `invalid-file`. */
export function openList$(file: Uint8Array | string, options: ListOptions): Observable<OpenList> {
  return defer(() => {
    if (typeof file === 'string' || !isWorkbook(file)) return inSlices$(openCsv(file, options));
    check(file, options);
    return sheets$(file).pipe(concatMap((sheets) => inSlices$(openSheet(sheets, options))));
  });
}

export function* openCsv(file: Uint8Array | string, options: ListOptions): Steps<OpenList> {
  check(file, options);
  const { text, ...guessed } = decodeList(file, options.encoding);
  return opened(yield* tableOf(yield* csvRecords(text, options), options), guessed);
}

/** The first sheet that has a header is the list. */
function* openSheet(sheets: readonly Sheet[], options: ListOptions): Steps<OpenList> {
  const [sheet = sheets[0], ...others] = sheets.filter(({ records }) => headerIn(records, options));
  const notes = { sheet: sheet?.name, ...(others.length > 0 && { ignoredSheets: others.map(({ name }) => name) }) };
  return opened(yield* tableOf(sheet?.records ?? [], options), notes);
}

function check(file: Uint8Array | string, options: ListOptions): void {
  checkColumnOptions(options);
  if (file.length > MAX_LIST_BYTES || Buffer.byteLength(file) > MAX_LIST_BYTES)
    throw badList('The file is over 8 MiB, which no member list needs.', 'Delete the columns that are not read.');
}

function opened(table: Table, notes: Partial<ListReading>): OpenList {
  const columns = table.columns.filter(({ title }) => title !== '');
  const ignoredColumns = [...new Set(columns.flatMap(({ title, field }) => (field ? [] : title)))];
  return { table, reading: { columns, ignoredColumns, ...notes } };
}

/** The rows that can be read, and what is wrong with the others. */
export function* rowsOf({ table }: OpenList, { dates: order }: ListOptions): Steps<{ people: Row[]; faults: Faults }> {
  const faults = new Faults();
  const entries = yield* entriesOf(table, faults);
  const unsettled = unsettledIn(table.columns, table.header.line);
  if (unsettled) throw unsettled;
  const dates = yield* datesOf(entries, order, faults);
  // Where boxes are only ticked, an empty cell is a box that is not.
  const saidActive = new Set(
    entries.map(({ active = '' }) => (active === '' ? undefined : standingOf(active, 'active'))),
  );
  const isTicked = saidActive.has('active') && !saidActive.has('suspended');
  const rowOf = (entry: Entry): Row => {
    const { line, id, number, groups, from, until, suspended, active } = entry;
    const standings = [
      ...(suspended === undefined ? [] : [suspended !== '' && isSuspended(suspended, 'suspended')]),
      ...(active === undefined ? [] : [(isTicked && active === '') || isSuspended(active, 'active')]),
    ];
    return {
      line,
      name: nameOf(entry),
      ...(id && { id }),
      ...(number !== undefined && { number: numberIn(number) }),
      ...(groups !== undefined && { groups: groupsOf(groups) }),
      ...(from !== undefined && { from: dates.from.get(entry) ?? null }),
      ...(until !== undefined && { until: dates.until.get(entry) ?? null }),
      ...(standings.length > 0 && { suspended: standings.includes(true) }),
    };
  };
  const people = yield* mapInSteps(entries, (entry) => faults.check(entry.line, () => rowOf(entry)));
  return { people: people.filter((row) => row !== undefined), faults };
}

function nameOf(entry: Entry): string {
  const text = joinedName(entry);
  if (text.trim() === '') throw badList('the row has no name.', 'Fill it in, or delete the row.');
  if (!Name.is(text)) throw badList(`the name that starts ${quote(text)} is too long.`, `A name is ${Name.name}.`);
  return text;
}

/** Beside only one of the two parts, as in "Vorname" and "Name", a name is the other part, unless it has that one in it. */
function joinedName({ name, 'first-name': first, 'last-name': last }: Entry): string {
  const part = first ?? last ?? '';
  const hasPart = (whole: string): boolean =>
    ` ${looseKeyOf(whole).replaceAll(',', ' ')} `.includes(` ${looseKeyOf(part)} `);
  if (name && (part === '' || (first !== undefined && last !== undefined) || hasPart(name))) return name;
  const [given, family] = [first ?? name ?? '', last ?? name ?? ''];
  return FAMILY_FIRST.test(given + family) ? family + given : `${given} ${family}`.trim();
}

function numberIn(text: string): string | null {
  const [, first, rest = '', exponent] = /^(\d)(?:[.,](\d+))?e\+(\d\d)$/i.exec(text) ?? [];
  if (first !== undefined) {
    if (rest.length >= Number(exponent)) return first + rest.slice(0, Number(exponent));
    // A spreadsheet has rounded it, so it may be another member's.
    throw badList(`the number ${quote(text)} has lost digits.`, 'Format that column as text, and fill it in again.');
  }
  if (/^#[A-Z/0]+[!?]?$/.test(text)) throw badList(`the number is the error ${quote(text)}.`, 'Mend its formula.');
  if (!PersonNumber.is(text))
    throw badList(`the number that starts ${quote(text)} is too long.`, `A number is ${PersonNumber.name}.`);
  return text === '' ? null : text;
}

function groupsOf(text: string): string[] {
  const groups = (text.match(/[^,;\r\n]+/g) ?? []).map((group) => group.trim()).filter((group) => group !== '');
  if (!groups.some((group) => /^none$/i.test(group))) return groups.length > 0 ? groups : ['default'];
  if (groups.length === 1) return [];
  throw badList(`${quote(text)} has "none" beside a group.`, 'Write the groups, or only none.');
}

function isSuspended(text: string, field: 'suspended' | 'active'): boolean {
  const standing = standingOf(text, field);
  if (standing !== undefined) return standing === 'suspended';
  throw badList(`${quote(text)} under "${field}" is neither yes nor no.`, 'Write yes or no.');
}
