// A person's number: the owner's own key for them, such as a member's or an employee's.

import { rule } from '../protocol/check.js';

const LONGEST = 64;

/** An empty one is none. */
export const PersonNumber = rule(
  `text of up to ${LONGEST} characters`,
  (value): value is string =>
    typeof value === 'string' && value.length <= 10 * LONGEST && Array.from(value.trim()).length <= LONGEST,
);

/** A file's owner may have added a field of this name, with any value. One that can be no number is passed over. */
export function numberOf({ number }: { readonly number?: unknown }): string | undefined {
  const text = Number.isSafeInteger(number) ? String(number) : number;
  return (PersonNumber.is(text) && text.trim()) || undefined;
}

/** A spreadsheet drops the zeros in front of a number, and may group its digits or add a fraction. */
export function looseNumber(number: string): string {
  return number
    .normalize('NFKC')
    .replace(/^[1-9]\d{0,2}([ ,.'’])\d{3}(?:\1\d{3})*/, (grouped) => grouped.replace(/\D/g, ''))
    .replace(/^0*(\d+)(?:[.,]0+)?$/, '$1')
    .toUpperCase();
}
