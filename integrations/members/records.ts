import { countOf, STEP, type Steps } from '../../lib/door/for-adapters.js';
import { requirePackage } from '../require-package.js';
import { badLine, badList } from './refusal.js';

/** A cell costs far more to parse than a character does. The longest list can still have 100 columns. */
const MAX_CELLS = 1_000_000;
const LINE_END = /\r\n?|\n/g;
const OPTIONS = {
  record_delimiter: ['\r\n', '\n', '\r'],
  relax_column_count: true,
  relax_quotes: true,
  skip_empty_lines: true,
  trim: true,
};
const QUOTING = 'Put quotes around the whole cell, and double any quote inside it.';

export interface CsvRecord {
  /** The line on which it starts. */
  readonly line: number;
  readonly cells: readonly string[];
}

/** The first `most` records of a CSV text. Blank lines are no records. */
export function* recordsOf(text: string, separator: string, most: number, firstLine = 1): Steps<CsvRecord[]> {
  const { CsvError, parse } = requirePackage('csv-parse/sync');
  const bytes = Buffer.from(withoutEmptyEnd(text, separator));
  if (countBytes(bytes, separator.charCodeAt(0)) > MAX_CELLS)
    throw badList(`The list has over ${MAX_CELLS} cells.`, 'Delete the columns that are not read.');
  const records: CsvRecord[] = [];
  // The parser's own count of lines takes a CRLF inside quotes for two.
  let [offset, line] = [0, firstLine];
  const startOf = (source: string): number => line + countOf(/^\s*/.exec(source)?.[0] ?? '', LINE_END);
  const keep = (cells: string[], end: number): null => {
    const source = bytes.toString('utf8', offset, end);
    records.push({ line: startOf(source), cells });
    [offset, line] = [end, line + countOf(source, LINE_END)];
    return null;
  };
  try {
    for (let wanted = Math.min(STEP, most); ; wanted = Math.min(wanted + STEP, most)) {
      const start = offset;
      parse(bytes.subarray(start), {
        ...OPTIONS,
        delimiter: separator,
        to: wanted - records.length,
        on_record: (cells: string[], context) => keep(cells, start + context.bytes),
      });
      if (records.length < wanted || wanted === most) break;
      yield;
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const start = startOf(bytes.toString('utf8', offset));
    throw error.code === 'CSV_QUOTE_NOT_CLOSED'
      ? badLine(start, 'a quote is never closed.', `The file may be cut off. If it is whole: ${QUOTING}`)
      : badLine(start, 'a cell goes on after its closing quote.', QUOTING);
  }
  return records;
}

/** A spreadsheet writes every row that was ever formatted, which can be a million. DOS ends a file with Ctrl-Z. */
function withoutEmptyEnd(text: string, separator: string): string {
  let end = text.length;
  while (end > 0 && `${separator} \r\n\x1a`.includes(text.charAt(end - 1))) end--;
  return text.slice(0, end);
}

function countBytes(bytes: Uint8Array, wanted: number): number {
  let count = 0;
  for (let i = 0; i < bytes.length; i++) if (bytes[i] === wanted) count++;
  return count;
}
