import { stringify } from 'csv-stringify/sync';
import type { Person, PersonRules } from '../../lib/people/index.js';
import { cellOf, COLUMNS } from './cell.js';

/** A member list that Excel opens with its accents, that runs no formula, and that reads back unchanged. */
export function formatList(people: readonly (Person & PersonRules)[]): string {
  const rows = people.map(({ name, id, groups, from, until, suspended }) =>
    [name, id, groups.join(', ') || 'none', from ?? '', until ?? '', suspended ? 'yes' : 'no'].map(cellOf),
  );
  // A spreadsheet that splits at another separator must not find a formula after one.
  return stringify([COLUMNS, ...rows], { bom: true, record_delimiter: '\r\n', quoted_match: /[;|\t\r\n]|\s$/ });
}
