import type { Entry } from '../../lib/door/for-adapters.js';
import { requirePackage } from '../require-package.js';
import { describe } from '../words/index.js';

export const CSV_HEADER = 'time,door,what,person,details,id';

/** `more` has the cells that end every row. */
export function csvOf(
  entries: readonly Entry[],
  timeOf: (time: string) => string,
  more: readonly string[] = [],
): string {
  const rows = entries.map((entry) => [
    timeOf(entry.time),
    entry.door,
    entry.what,
    entry.person?.name,
    describe(entry),
    entry.id,
    ...more,
  ]);
  // A spreadsheet that splits at semicolons must not find a formula after one.
  return requirePackage('csv-stringify/sync').stringify(rows, { escape_formulas: true, quoted_match: /[;\t]/ });
}
