import { fromHex } from '../../lib/protocol/bytes.js';

/** Python's `b'\xef\x01'`. */
const LITERAL = /\bb(['"])((?:\\.|(?!\1)[^\\]){0,4096})\1/g;
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };
/** A date, a time of day, or seconds with a fraction. A time has a fraction or stands alone, unlike `00:03:01:00:05`. */
const STAMP = /(?<![\w.:-])(?:\d{4}[-/]\d\d[-/]\d\dT?|(?:\d\d?:){2}\d\d(?:[.,]\d+)?(?!:?\w)|\d+\.\d+(?:e-?\d+)?)/g;
/** What `xxd`, `hexdump -C` and `od` put in front of the first row. */
const FIRST_OFFSET = /^(?:0x)?0{4,8}:?\s+[\da-f]{2}/i;
const ROW = /^(?:0x)?[\da-f]{4,8}:?\s+((?:[\da-f]{2}(?: {1,2}|$)){1,16}|(?:(?:[\da-f]{2}){1,2}(?: |$)){1,8})/i;
/** Ends a label, a count or a line number. */
const LABEL_END = /[:\])](?=\s+\S)|[=<>]/g;
const HEX_WORD = /^(?:0x)?([\da-f]+)h?$/i;
const DECIMAL_START = /\b239[\s,;]+1[\s,;]/;
const HEX_START = /\b(?:0x)?ef[\s,;]*(?:0x)?0?1/i;
/** Fewer hex digits in a row than this, among other words, are more likely a word or a number. */
const FEWEST_DIGITS = 6;

/** The bytes in a dump as people paste them: with any separators, offsets, times, labels and lines of other output. */
export function bytesOfDump(lines: readonly string[]): Uint8Array {
  const rows = lines.map((line) => line.trim());
  const isDecimal = DECIMAL_START.test(rows.join(' ')) && !HEX_START.test(rows.join(' '));
  let hasOffsets = false;
  const digits = rows.map((row) => {
    hasOffsets &&= ROW.test(row) || /^(?:\*|0[\da-f]{5,7})$/i.test(row);
    hasOffsets ||= FIRST_OFFSET.test(row) && /^(?:\S+:|0{5}|\S+\s+[\da-f]{2}\s)/i.test(row);
    if (hasOffsets) return ROW.exec(row)?.[1]?.replaceAll(' ', '') ?? '';
    return row.includes('\\x') ? literalsIn(row) : wordsIn(row, isDecimal);
  });
  return fromHex(digits.join(''));
}

function literalsIn(row: string): string {
  const bodies = Array.from(row.matchAll(LITERAL), ([, , body = '']) => body);
  if (bodies.length === 0) return Array.from(row.matchAll(/\\x([\da-f]{2})/gi), ([, pair]) => pair).join('');
  const byte = (whole: string, pair?: string, escaped = whole): string =>
    pair ?? ((ESCAPES[whole.slice(1)] ?? escaped).charCodeAt(0) & 0xff).toString(16).padStart(2, '0');
  return bodies.join('').replace(/\\x([\da-f]{2})|\\(.)|./gis, byte);
}

/** The longest run of bytes in a row. */
function wordsIn(row: string, isDecimal: boolean): string {
  const parts = row.replace(STAMP, ' ').split(LABEL_END);
  const words = parts.flatMap((part) => [...part.split(/[\s,;:|'"[\]{}()-]+/).filter((word) => word !== ''), '']);
  let [run, longest, hasOtherWords] = ['', '', false];
  for (const word of words) {
    const digits = digitsOf(word, isDecimal);
    hasOtherWords ||= digits === undefined && word !== '';
    run = digits === undefined ? '' : run + digits;
    if (run.length >= longest.length) longest = run;
  }
  const isMarked = /\b0x/i.test(row) || /^\W*[rt]x\b/i.test(row.replace(STAMP, ''));
  return hasOtherWords && longest.length < FEWEST_DIGITS && !isMarked ? '' : longest;
}

function digitsOf(word: string, isDecimal: boolean): string | undefined {
  if (isDecimal) return /^\d{1,3}$/.test(word) && +word < 256 ? Number(word).toString(16).padStart(2, '0') : undefined;
  const digits = HEX_WORD.exec(word)?.[1]?.replace(/^.$/, '0$&');
  return digits !== undefined && digits.length % 2 === 0 ? digits : undefined;
}
