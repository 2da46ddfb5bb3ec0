import { rule } from '../protocol/check.js';

const LONGEST = 100;

/** A name or a label. Outer spaces do not count, and a letter with its accent counts once. */
export const Name = rule(
  `text of 1 to ${LONGEST} characters`,
  (value): value is string =>
    typeof value === 'string' &&
    value.length <= 10 * LONGEST &&
    value.trim() !== '' &&
    Array.from(value.trim().normalize()).length <= LONGEST,
);

/** The same for two names that differ only in case, Unicode form or outer spaces. */
export function keyOf(name: string): string {
  // The same key by a quicker way, since every save asks for that of every name.
  if (/^[ -~]*$/.test(name)) return name.toUpperCase().trim();
  // Going by way of upper case makes ß the same as ss. The dotless ı is left out, or it would become an i.
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^ı]+/g, (part) => part.toUpperCase())
    .normalize('NFKC')
    .trim();
}
