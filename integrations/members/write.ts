import { stringify } from 'csv-stringify/sync';
import { cellOf, COLUMNS } from './cell.js';

interface Listed {
  readonly id: string;
  readonly name: string;
  readonly groups: readonly string[];
  readonly from: string | null;
  readonly until: string | null;
  readonly suspended: boolean;
}

/** A member list that Excel opens with its accents, that runs no formula, and that reads back unchanged. */
export function formatList(people: readonly Listed[]): string {
  const rows = people.map(({ name, id, groups, from, until, suspended }) =>
    [name, id, groups.join(', ') || 'none', from ?? '', until ?? '', suspended ? 'yes' : 'no'].map(cellOf),
  );
  // A spreadsheet that splits at another separator must not find a formula after one.
  return stringify([COLUMNS, ...rows], { bom: true, record_delimiter: '\r\n', quoted_match: /[;|\t\r\n]|\s$/ });
}
