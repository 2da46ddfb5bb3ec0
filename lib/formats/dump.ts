import { areSeveral, bytesIn, severalTemplates } from './amount.js';
import { isBase64, readBase64 } from './base64.js';
import { readWords, wordsOf } from './byte-words.js';
import { refuse, type Parsed } from './refusal.js';
import { countOf } from './text.js';

/** A line that starts with a word that is not hex, or has nothing but punctuation. */
const NOTE = /^[^\p{L}\d]*(?:[a-f]*(?![a-f])\p{L}|$)/iu;
const LABEL = /^.*?(?:=|:(?=\s)|(?<=[a-z]{3}):)/i;
/** Padding makes rows of nothing but slashes, which would pass for notes. */
const BASE64_ROW = /^[\w+/][\w+/-]{31}/;
const MOST_IN_A_NOTE = 8;

/** Reads rows of bytes, or one string of hex, with any title above and any remark below. */
export function readDump(text: string): Parsed<Uint8Array> {
  const lines = linesOf(text);
  if (holdsSeveral(lines)) return severalTemplates();
  const { rows, start } = bodyOf(lines);
  if (hasOffsets(rows)) return refuse('Each row of the dump starts with an offset or a count.', 'Remove that column.');
  const gap = rowWithEmptyCell(rows);
  if (gap >= 0) return refuse(`Line ${start + gap + 1} has an empty cell, so a byte is missing.`);
  return readWords(wordsOf(rows.join('\n'), start + 1));
}

/** As {@link readDump}, for Base64. Gives nothing for any other text. */
export function readBase64Dump(text: string): Parsed<Uint8Array> | undefined {
  const lines = linesOf(text);
  const { rows, below } = bodyOf(lines, (line) => BASE64_ROW.test(line));
  // A short last row looks like a word.
  const all = [...rows, ...below.slice(0, 1).filter((line) => /^(?![=-]{3})[\w+/=-]+$/.test(line))].filter(
    (row) => row !== '',
  );
  if (!isBase64(all.join('')) || bytesIn(all[0] ?? '') <= MOST_IN_A_NOTE) return undefined;
  return holdsSeveral(lines) ? severalTemplates() : readBase64(all);
}

function linesOf(text: string): string[] {
  return text.split(/\r\n?|\n/).map((line) => line.trim());
}

/** A note may name a slot or a date. One with as many bytes as half a row may be a damaged row, and is kept. */
function bodyOf(
  lines: readonly string[],
  isRow?: (line: string) => boolean,
): { rows: string[]; start: number; below: string[] } {
  const widest = lines.reduce((most, line) => Math.max(most, bytesIn(line)), 0);
  const isData = (line: string): boolean =>
    isRow?.(line) === true || !isNote(line, Math.min(widest / 2, MOST_IN_A_NOTE));
  const [start, end] = lines.some(isData) ? [lines.findIndex(isData), lines.findLastIndex(isData) + 1] : [0, Infinity];
  const [first = '', ...others] = lines.slice(start, end);
  const label = LABEL.exec(first)?.[0] ?? '';
  const rest = first.slice(label.length).trim();
  const hasLabel = isNote(label) && bytesIn(rest) >= MOST_IN_A_NOTE;
  return { rows: [hasLabel ? rest : first, ...others], start, below: lines.slice(end).filter((line) => line !== '') };
}

function isNote(line: string, most = MOST_IN_A_NOTE): boolean {
  return NOTE.test(line) && bytesIn(line) <= most;
}

/** Whether two words, two lines or two blocks of lines are each as long as a template. */
function holdsSeveral(lines: readonly string[]): boolean {
  const text = lines.map((line) => (isNote(line) ? '' : line)).join('\n');
  return [/[\s,;]+/, /\n+/, /\n\n+/].some((gap) => areSeveral(text.split(gap).map(bytesIn)));
}

/** Whether the first column counts the rows, or the bytes in the rest of them. */
function hasOffsets(lines: readonly string[]): boolean {
  const rows = lines
    .filter((line) => line !== '')
    .slice(0, 8)
    .map((line) => wordsOf(line));
  const width = (rows[0]?.length ?? 0) - 1;
  if (rows.length < 4 || width < 4) return false;
  return [10, 16].some((base) => {
    const column = rows.map(([word]) => parseInt(word?.text.replace(/^0x/, '') ?? '', base));
    return [1, width].some((step) => column.every((value, i) => value - i * step === column[0]));
  });
}

/** The first row with as many cells as a full one but fewer bytes, or -1. A spreadsheet pads the last row. */
function rowWithEmptyCell(rows: readonly string[]): number {
  const sizes = rows
    .slice(0, -1)
    .map((row) => ({ gaps: countOf(row, /[,;]/g), filled: countOf(row, /[^\s,;][^,;]*/g) }));
  const full = sizes.reduce((most, size) => (size.filled > most.filled ? size : most), { gaps: 0, filled: 0 });
  return sizes.findIndex(({ gaps, filled }) => gaps > 1 && gaps === full.gaps && filled > 0 && filled < full.filled);
}
