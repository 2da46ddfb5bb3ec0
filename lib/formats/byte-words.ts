import * as E from '#either';
import { fromHex } from '../protocol/bytes.js';
import { refuse, type Parsed } from './refusal.js';

/** What stands between separators, in lower case. */
export interface Word {
  /** The word itself. It is part of a fingerprint, so errors give its place instead. */
  readonly text: string;
  /** The line that it is on, from 1. */
  readonly line: number;
  /** Its number within that line, from 1. */
  readonly item: number;
}

/** A colon or a dash separates only between digits: elsewhere it marks an offset or a negative number. */
const SEPARATOR = /[\s,;'"]+|(?<=[\da-f])[:-](?=[\da-f])/;
const FORMS = 'A template in text is a list, a string, a hex dump or Base64. Put # before remarks, and remove offsets.';
const MARK_THE_BASE = 'Write 0x before each byte if they are hex, or a list such as [3, 1, 90] if they are decimal.';

export function wordsOf(text: string, firstLine = 1): Word[] {
  return text
    .toLowerCase()
    .split(/\r\n?|\n/)
    .flatMap((row, i) =>
      row
        .split(SEPARATOR)
        .filter((word) => word !== '')
        .map((word, j) => ({ text: word, line: firstLine + i, item: j + 1 })),
    );
}

/** Reads what stood in brackets. There a bare number is decimal, as in Python and C. */
export function readList(words: readonly Word[]): Parsed<Uint8Array> {
  if (words.every(({ text }) => /^[\da-f]{2}$/.test(text)) && words.some(hasHexLetter)) return readEach(words, 16);
  const padded = words.find(({ text }) => /^0\d+$/.test(text) && Number(text) > 7);
  if (padded) {
    return refuse(`${placeOf(padded)} is ambiguous: its leading zero may mean hex, octal or nothing.`, MARK_THE_BASE);
  }
  // Java's bytes run from -128 to 127.
  if (words.every(({ text }) => /^-?\d+$/.test(text) && Number(text) >= -128 && Number(text) <= 127)) {
    return E.right(Uint8Array.from(words, ({ text }) => Number(text)));
  }
  // C marks an unsigned number with U and Rust with u8. Python 2 printed a long one with L.
  return readEach(
    words.map((word) => ({ ...word, text: word.text.replace(/(_?u8|[ul])$/, '') })),
    10,
  );
}

/** Reads words with no brackets around them, where only the digits can tell the base. */
export function readWords(words: readonly Word[]): Parsed<Uint8Array> {
  const stray = words.find(({ text }) => !/^(0x)?[\da-f]+$/.test(text));
  if (stray) return notAByte(stray);
  if (words[0] && digitsOf(words[0]).length > 3) return readString(words);
  const bare = words.filter(({ text }) => !text.startsWith('0x'));
  if (bare.some(hasHexLetter)) return readEach(words, 16);
  const isDecimal = bare.some(({ text }) => text.length > 2) || bare.every(({ text }) => Number(text) < 10);
  return isDecimal
    ? readEach(words, 10)
    : refuse('The file is ambiguous: its numbers read as both decimal and hex.', MARK_THE_BASE);
}

/** One string of hex, which may be wrapped. Nothing marks a byte's end, so only even wrapping shows that none is short. */
function readString(rows: readonly Word[]): Parsed<Uint8Array> {
  const digits = rows.map(digitsOf);
  const width = digits[0]?.length ?? 0;
  const uneven = rows.find((row, i) =>
    i < rows.length - 1 ? digitsOf(row).length !== width : digitsOf(row).length > width,
  );
  if (uneven) {
    const message = `${placeOf(uneven)} has another number of hex digits than the first, so the bytes are ambiguous.`;
    return refuse(message, 'Remove any offsets, and write each byte as two digits or put spaces between bytes.');
  }
  if (rows.length > 1 && width <= 8) {
    const message = `The file is ambiguous: groups of ${width} hex digits may hold their bytes in either order.`;
    return refuse(message, 'Dump it byte by byte, for instance with `xxd -p`.');
  }
  const hex = digits.join('');
  return hex.length % 2 === 0
    ? E.right(fromHex(hex))
    : refuse(`The file holds an odd number of hex digits (${hex.length}): it is cut short, or a byte lost its zero.`);
}

function readEach(words: readonly Word[], base: 10 | 16): Parsed<Uint8Array> {
  const valueOf = ({ text }: Word): number => {
    if (/^0x[\da-f]{1,2}$/.test(text)) return Number(text);
    return (base === 16 ? /^[\da-f]{1,2}$/ : /^\d{1,3}$/).test(text) ? parseInt(text, base) : Infinity;
  };
  const stray = words.find((word) => valueOf(word) > 0xff);
  return stray ? notAByte(stray) : E.right(Uint8Array.from(words, valueOf));
}

function hasHexLetter({ text }: Word): boolean {
  return /[a-f]/.test(text);
}

function digitsOf({ text }: Word): string {
  return text.replace(/^0x/, '');
}

function placeOf({ line, item }: Word): string {
  return `Item ${item} on line ${line}`;
}

function notAByte(word: Word): Parsed<never> {
  return refuse(`${placeOf(word)} is not a byte (0 to 255, or 00 to FF in hex).`, FORMS);
}
