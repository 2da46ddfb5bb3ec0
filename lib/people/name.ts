import { rule } from '../protocol/check.js';
import { SensorError } from '../protocol/error.js';

const LONGEST = 100;

/** A name or a label. Outer spaces do not count, and a letter with its accent counts once. */
export const Name = /* @__PURE__ */ rule(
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
  return name
    .replace(/[\u00AD\u200B\u2060\uFEFF]/g, '')
    .trim()
    .replace(/\s+/g, ' ');
}

/**
 * As {@link keyOf}, and the same however the words are spaced, whichever apostrophe or hyphen they have, and whatever
 * cannot be seen. It says whether a person's name is taken. A stored roster may have two names that only `keyOf` tells
 * apart, and stays valid.
 */
export function looseKeyOf(name: string): string {
  if (/^[ -_a-~]*$/.test(name)) return singleSpaced(keyOf(name));
  const plain = name.replace(/[`´ʼ‘’′]/g, "'").replace(/\p{Pd}/gu, '-');
  return singleSpaced(keyOf(plain.replace(/\p{Default_Ignorable_Code_Point}/gu, '')));
}

export function isBlank(name: string): boolean {
  return looseKeyOf(name) === '';
}

/**
 * Returns a function that finds someone by name. Where names look alike, the one as typed comes first. A name that could
 * be either of two people is refused.
 */
export function nameFinder<T extends { readonly id: string; readonly name: string }>(
  people: readonly T[],
): (name: string) => T | undefined {
  const alike = groupBy(people, ({ name }) => looseKeyOf(name));
  return (name) => {
    const all = alike.get(looseKeyOf(name)) ?? [];
    const having = (key: string): T[] => all.filter((person) => keyOf(person.name) === key);
    const found =
      all.length < 2 ? all : [having(keyOf(name)), having(looseKeyOf(name)), all].find(({ length }) => length > 0);
    if (!found?.[1]) return found?.[0];
    const message = `Several people are called ${JSON.stringify(name)}, with the ids ${found.map(({ id }) => id).join(' and ')}.`;
    throw new SensorError('name-taken', message, { hint: 'Give the id of the one that you mean.' });
  };
}

/** An item with no key is left out. */
export function groupBy<T>(items: readonly T[], keyOf: (item: T) => string | undefined): Map<string, T[]> {
  const groups = new Map<string, T[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (key !== undefined) (groups.get(key) ?? groups.set(key, []).get(key))?.push(item);
  }
  return groups;
}
