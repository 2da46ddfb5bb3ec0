import { mapInSteps, Name, quote, type Steps } from '../../lib/door/for-adapters.js';
import type { ListedPerson } from '../../lib/people/index.js';
import { datesOf } from './date-columns.js';
import { decodeList } from './decode.js';
import { badLine, badList } from './refusal.js';
import { tableOf } from './table.js';
import { truthOf } from './words.js';

/** 8 MiB. Check a file's size against it before loading the file. */
export const MAX_LIST_BYTES = 2 ** 23;

/** A person in a member list. A key is missing if its column is, and `id` also if its cell is empty. */
export type Row = ListedPerson & { readonly line: number };

/**
 * Reads a member list as a spreadsheet saves it, or throws `invalid-file`. The result has `encoding` if the file is not
 * Unicode and its code page was guessed.
 */
export function* readList(
  file: Uint8Array | string,
  options: { dates?: 'dmy' | 'mdy' | undefined; encoding?: string | undefined },
): Steps<{ people: Row[]; ignoredColumns: string[]; encoding?: string }> {
  if (file.length > MAX_LIST_BYTES || Buffer.byteLength(file) > MAX_LIST_BYTES)
    throw badList('The file is over 8 MiB, which no member list needs.', 'Delete the columns that are not read.');
  const { text, ...guessed } = decodeList(file, options.encoding);
  const { entries, ignoredColumns } = yield* tableOf(text);
  const dates = yield* datesOf(entries, options.dates);
  const people = yield* mapInSteps(entries, (entry): Row => {
    const { line, name = '', id, groups, from, until, suspended } = entry;
    return {
      line,
      name: nameOf(name, line),
      ...(id && { id }),
      ...(groups !== undefined && { groups: groupsOf(groups, line) }),
      ...(from !== undefined && { from: dates.from.get(entry) ?? null }),
      ...(until !== undefined && { until: dates.until.get(entry) ?? null }),
      ...(suspended !== undefined && { suspended: isSuspended(suspended, line) }),
    };
  });
  return { people, ignoredColumns, ...guessed };
}

function nameOf(text: string, line: number): string {
  if (text.trim() === '') throw badLine(line, 'the row has no name.', 'Fill it in, or delete the row.');
  const tooLong = `the name that starts ${quote(text)} is too long.`;
  if (!Name.is(text)) throw badLine(line, tooLong, `A name is ${Name.name}.`);
  return text;
}

function groupsOf(text: string, line: number): string[] {
  const groups = (text.match(/[^,;\r\n]+/g) ?? []).map((group) => group.trim()).filter((group) => group !== '');
  if (!groups.some((group) => /^none$/i.test(group))) return groups.length > 0 ? groups : ['default'];
  if (groups.length === 1) return [];
  throw badLine(line, `${quote(text)} has "none" beside a group.`, 'Write the groups, or only none.');
}

function isSuspended(text: string, line: number): boolean {
  const truth = text === '' ? false : truthOf(text);
  if (truth !== undefined) return truth;
  throw badLine(line, `${quote(text)} under "suspended" is neither yes nor no.`, 'Write yes or no.');
}
