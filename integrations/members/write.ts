import { mapChunks, type Steps } from '../../lib/door/for-adapters.js';
import type { Person, PersonRules } from '../../lib/people/index.js';
import { requirePackage } from '../require-package.js';
import { cellOf } from './cell.js';

const COLUMNS = ['name', 'id', 'groups', 'from', 'until', 'suspended'];
/** A spreadsheet leaves such a number as it is. */
const SHORT_NUMBER = /^[1-9]\d{0,10}$/;
/** A spreadsheet that splits at another separator must not find a formula after one. */
const OPTIONS = { record_delimiter: '\r\n', quoted_match: /[;|\t\r\n]|\s$/ };

/** A member list that Excel opens with its accents, that runs no formula, and that reads back unchanged. */
export function* formatList(people: readonly (Person & PersonRules)[]): Steps<string> {
  const { stringify } = requirePackage('csv-stringify/sync');
  const hasNumbers = people.some(({ number }) => number !== undefined);
  const rowOf = ({ name, id, number = '', groups, from, until, suspended }: Person & PersonRules): string[] => [
    ...[name, id, groups.join(', ') || 'none', from ?? '', until ?? '', suspended ? 'yes' : 'no'].map(cellOf),
    ...(hasNumbers ? [SHORT_NUMBER.test(number) ? number : cellOf(number)] : []),
  ];
  const parts = yield* mapChunks(people, (some) => stringify(some.map(rowOf), OPTIONS));
  return stringify([hasNumbers ? [...COLUMNS, 'number'] : COLUMNS], { ...OPTIONS, bom: true }) + parts.join('');
}
