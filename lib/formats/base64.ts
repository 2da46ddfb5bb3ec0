import * as E from '#either';
import { messageOf } from '../protocol/error.js';
import { refuse, type Parsed } from './refusal.js';

/** Tools wrap at 60, 64 or 76. */
const WIDEST_ROW = 128;
const ONE_LINE = 'Keep only the Base64 in the file, whole and on one line.';

/** Hex with a slip in it fits the alphabet too, and so does Base32. Neither has many other letters in both cases. */
export function isBase64(text: string): boolean {
  return !/[^\w+/=\r\n-]/.test(text) && [/[g-z]/g, /[G-Z]/g].every((letters) => new Set(text.match(letters)).size >= 4);
}

/** Reads the rows of one Base64 text, in the usual alphabet or the one for URLs, with or without padding. */
export function readBase64(rows: readonly string[]): Parsed<Uint8Array> {
  const [width, last] = [rows[0]?.length ?? 0, rows.at(-1) ?? ''];
  const isEven = width <= WIDEST_ROW && last.length <= width && rows.slice(0, -1).every((row) => row.length === width);
  if (rows.length > 1 && !isEven) return refuse('The Base64 is not wrapped evenly, so some may be lost.', ONE_LINE);
  if (/^(?!A+$)[a-z]{1,11}$/i.test(last)) {
    return refuse('The file is ambiguous: its last line reads as both a word and Base64.', ONE_LINE);
  }
  const binary = E.tryCatch(() => atob(rows.join('').replaceAll('-', '+').replaceAll('_', '/')), messageOf);
  return E.isLeft(binary)
    ? refuse('The Base64 is cut short, or has padding in its middle.', ONE_LINE)
    : E.right(Uint8Array.from(binary.right, (character) => character.charCodeAt(0)));
}
