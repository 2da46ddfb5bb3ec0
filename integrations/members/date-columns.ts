import { mapInSteps, quote, type Faults, type Steps } from '../../lib/door/for-adapters.js';
import { readDate, type Reading } from './date.js';
import { badLine, badList } from './refusal.js';
import type { Entry } from './table.js';

export type DateOrder = 'dmy' | 'mdy';
type DateColumn = 'from' | 'until';

const MIDNIGHT = ' 00:00:00';
const FIRST = { dmy: 'the day first', mdy: 'the month first' };

interface DateCell extends Reading {
  readonly entry: Entry;
  readonly column: DateColumn;
  readonly text: string;
}

/** The `from` and `until` of the rows that have them. They are read together, since one date explains another. */
export function* datesOf(
  entries: readonly Entry[],
  given: DateOrder | undefined,
  faults: Faults,
): Steps<Record<DateColumn, Map<Entry, string>>> {
  const cellsIn = (entry: Entry): DateCell[] => [...cellsOf(entry, 'from'), ...cellsOf(entry, 'until')];
  const cells = (yield* mapInSteps(entries, (entry) => faults.check(entry.line, () => cellsIn(entry)) ?? [])).flat();
  const order = given ?? orderOf(cells);
  const read = (column: DateColumn): Map<Entry, string> => {
    const own = cells.filter((cell) => cell.column === column);
    // Some programs write every date as a time. Taken so, `until` would lose its last day.
    const isPadded = own.every(({ time }) => time === '' || time === MIDNIGHT);
    const timeOf = (time: string): string => (isPadded ? '' : time.replace(MIDNIGHT, ' 00:00'));
    return new Map(
      own.map((cell) => [
        cell.entry,
        (faults.check(cell.entry.line, () => dayOf(cell, order)) ?? '') + timeOf(cell.time),
      ]),
    );
  };
  return { from: read('from'), until: read('until') };
}

function cellsOf(entry: Entry, column: DateColumn): DateCell[] {
  const text = entry[column] ?? '';
  if (/^(?:none)?$/i.test(text)) return [];
  const reading = readDate(text);
  if (reading) return [{ entry, column, text, ...reading }];
  const hint = 'Write a real day as 2027-01-31 or 2027-01-31 18:00, or leave the cell empty.';
  throw badList(`${quote(text)} under "${column}" is no date.`, hint);
}

function orderOf(cells: readonly DateCell[]): DateOrder {
  // With dashes, Sweden and Canada put a short year first, and the Netherlands last.
  const short = cells.find(({ text }) => /^\d\d-\d\d-\d\d\b/.test(text) && readDate(`20${text}`));
  if (short) {
    const hint = 'Write years with four digits. If they come last, giving `dates` as dmy or mdy will do.';
    throw badLine(short.entry.line, `the year of ${quote(short.text)} could come first or last.`, hint);
  }
  const dayFirst = cells.find(({ mdy }) => mdy === undefined);
  const monthFirst = cells.find(({ dmy }) => dmy === undefined);
  if (dayFirst && monthFirst) {
    const other = `${quote(dayFirst.text)} on line ${dayFirst.entry.line} has ${FIRST.dmy}`;
    const cause = `${quote(monthFirst.text)} has ${FIRST.mdy}, but ${other}.`;
    throw badLine(monthFirst.entry.line, cause, 'Write all dates one way, best as 2027-01-31.');
  }
  const open = (dayFirst ?? monthFirst) ? undefined : cells.find(({ dmy, mdy }) => dmy !== mdy);
  if (open) {
    const cause = `${quote(open.text)} could be ${open.dmy ?? ''} or ${open.mdy ?? ''}.`;
    throw badLine(open.entry.line, cause, 'Give `dates` as dmy if the day comes first, or as mdy if the month does.');
  }
  return monthFirst ? 'mdy' : 'dmy';
}

function dayOf(cell: DateCell, order: DateOrder): string {
  const day = cell[order];
  if (day !== undefined) return day;
  const cause = `${quote(cell.text)} is no date with ${FIRST[order]}.`;
  throw badList(cause, `Correct the date, or \`dates\`, which is ${order}.`);
}
