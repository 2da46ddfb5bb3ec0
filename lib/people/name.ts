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

/** A person's name as it is stored when it is new. */
export function singleSpaced(name: string): string {
  return name.trim().replace(/\s+/g, ' ');
}

/**
 * As {@link keyOf}, and the same however the words are spaced. It says whether a person's name is taken. A stored roster
 * may have two names that only `keyOf` tells apart, and stays valid.
 */
export function looseKeyOf(name: string): string {
  return singleSpaced(keyOf(name));
}

/** Returns a function that finds someone by name. Where names differ only in spacing, the one as typed comes first. */
export function nameFinder<T extends { readonly name: string }>(people: readonly T[]): (name: string) => T | undefined {
  const exact = new Map(people.map((person) => [keyOf(person.name), person]));
  const loose = new Map([...exact].map(([key, person]) => [singleSpaced(key), person]));
  return (name) => exact.get(keyOf(name)) ?? exact.get(looseKeyOf(name)) ?? loose.get(looseKeyOf(name));
}
