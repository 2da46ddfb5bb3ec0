// Decides how each column of a list is read.

import { invalid, LIST_FIELDS, quote, type ListField, type ListReading } from '../../lib/door/for-adapters.js';
import type { SensorError } from '../../lib/index.js';
import { listOf } from '../words/index.js';
import { tidy } from './cell.js';
import { badLine, badList } from './refusal.js';
import { endsAfterStart, mayCountRows, mayRestrict, meaningOf } from './titles.js';

/** The user's word on columns, by their titles. It comes before any guess. */
export interface ColumnOptions {
  /** By field. */
  readonly columns?: Readonly<Record<string, string>> | undefined;
  readonly ignore?: readonly string[] | undefined;
}

export type Column = ListReading['columns'][number];

/** Two columns for one of these need not be asked about, since neither restricts anyone. */
const NAMES: readonly (ListField | undefined)[] = ['name', 'first-name', 'last-name'];

const isSame = (a: string, b: string): boolean => spaced(a) === spaced(b);
const spaced = (title: string): string => tidy(title).replace(/\s+/g, ' ').toLowerCase();
const ruleOf = (field: ListField | undefined): ListField | undefined => (field === 'active' ? 'suspended' : field);

export function checkColumnOptions({ columns = {} }: ColumnOptions): void {
  const unknown = Object.keys(columns).find((field) => !LIST_FIELDS.some((one) => one === field));
  if (unknown !== undefined)
    throw invalid(`A column cannot be read as ${quote(unknown)}.`, `Choose from ${listOf(LIST_FIELDS)}.`);
}

/** What a title alone says of its column. */
export function fieldOf(title: string, { columns = {}, ignore = [] }: ColumnOptions): ListField | undefined {
  const chosen = LIST_FIELDS.find((field) => Object.hasOwn(columns, field) && isSame(columns[field] ?? '', title));
  return chosen ?? (ignore.some((one) => isSame(one, title)) ? undefined : meaningOf(title)?.field);
}

/** `cellsOf` gives a column's cells that are filled. */
export function columnsOf(
  titles: readonly string[],
  cellsOf: (at: number) => string[],
  options: ColumnOptions,
): Column[] {
  const { columns = {}, ignore = [] } = options;
  // An ignored column may well be gone from next month's list.
  const absent = Object.values(columns).find((wanted) => !titles.some((title) => isSame(title, wanted)));
  if (absent !== undefined)
    throw badList(
      `The list has no column ${quote(absent)}.`,
      `Its columns are ${listOf(
        titles
          .filter(Boolean)
          .slice(0, 50)
          .map((title) => quote(title)),
      )}.`,
    );

  const hasStart = titles.some((title) => fieldOf(title, options) === 'from');
  const guesses = titles.map((title, at) => {
    const isChosen = Object.values(columns).some((one) => isSame(one, title));
    const isIgnored = !isChosen && (title === '' || ignore.some((one) => isSame(one, title)));
    const counts = !isChosen && mayCountRows(title) && cellsOf(at).every((cell, i) => parseInt(cell) === i + 1);
    const field = fieldOf(title, options) ?? (hasStart && endsAfterStart(title) ? 'until' : undefined);
    return {
      title,
      at,
      isChosen,
      isIgnored,
      field: isIgnored || counts ? undefined : field,
      rank: meaningOf(title)?.rank ?? 0,
    };
  });
  return guesses.map((guess): Column => {
    const { title, at, isChosen, isIgnored, field, rank } = guess;
    if (!field) return { title, ...(!isIgnored && mayRestrict(title) && { unsettled: true }) };
    const rivals = guesses.filter((other) => other !== guess && ruleOf(other.field) === ruleOf(field));
    if (isChosen)
      return rivals.some((other) => isSame(other.title, title)) ? { title, unsettled: true } : { title, field };
    if (rivals.length === 0) return { title, field };
    if (rivals.some((other) => other.isChosen))
      return { title, ...(mayKeepOut(field) && cellsOf(at).length > 0 && { unsettled: true }) };
    if (!NAMES.includes(field) || rivals.some((other) => other.rank === rank)) return { title, unsettled: true };
    return rivals.every((other) => other.rank > rank) ? { title, field } : { title };
  });
}

function mayKeepOut(field: ListField): boolean {
  return !NAMES.includes(field) && field !== 'id' && field !== 'number';
}

/** The refusal of a list that has a column which may keep someone out, and is not read. */
export function unsettledIn(columns: readonly Column[], line: number): SensorError | undefined {
  const titles = columns.flatMap(({ title, unsettled }) => (unsettled ? title : []));
  const repeated = titles.find((title, i) => titles.findIndex((other) => isSame(other, title)) !== i);
  if (repeated !== undefined)
    return badLine(line, `two columns are called ${quote(repeated.toLowerCase())}.`, 'Rename or delete one of them.');
  if (titles.length === 0) return undefined;
  const shown = titles.slice(0, 10);
  const flagsFor = (title: string): string => {
    const field =
      meaningOf(title)?.field ??
      (/stat|stand|activ|aktiv|estado|situa|durum|стат|状|상태/i.test(title) ? 'active' : 'until');
    return `--column ${field}=${forShell(title)} or --ignore ${forShell(title)}`;
  };
  return badList(
    `It is not clear how to read ${listOf(shown.map((title) => quote(title)))}, which may say who can come in. Nothing was changed.`,
    `Give ${shown.map(flagsFor).join('; and ')}. In a request, these are \`columns\` and \`ignore\`.`,
  );
}

/** It will be pasted into a command, and must stay text there. */
function forShell(title: string): string {
  const line = title.replace(/\s+/g, ' ');
  return /["$`\\!]/.test(line) ? `'${line.replaceAll("'", "'\\''")}'` : `"${line}"`;
}
