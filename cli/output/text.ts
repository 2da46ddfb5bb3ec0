/** Control characters, and those that reorder or break a line. */
const UNPRINTABLE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;

/** Spells out whatever a terminal would obey. The escapes are JSON's, so a line of JSON keeps its meaning. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) => `\\u${hex(character.charCodeAt(0), 4)}`);
}

export function hex(value: number, digits: number): string {
  return value.toString(16).padStart(digits, '0');
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}

/** Rows of a label and its value, with the values aligned. */
export function table(rows: readonly (readonly [string, string | number])[]): string[] {
  const width = Math.max(...rows.map(([label]) => label.length));
  return rows.map(([label, value]) => `${label.padEnd(width)}  ${value}`.trimEnd());
}

/** Ascending numbers with each long run shortened, as in `0-3, 7, 8`. */
export function runs(numbers: readonly number[]): string {
  const all = new Set(numbers);
  const starts = numbers.filter((number) => !all.has(number - 1));
  const ends = numbers.filter((number) => !all.has(number + 1));
  return starts
    .map((start, i) => {
      const end = ends[i] ?? start;
      return end === start ? String(start) : `${start}${end === start + 1 ? ', ' : '-'}${end}`;
    })
    .join(', ');
}
