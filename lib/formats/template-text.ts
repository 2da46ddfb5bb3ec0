import * as E from '#either';
import { severalTemplates } from './amount.js';
import { readList, wordsOf, type Word } from './byte-words.js';
import { readBase64Dump, readDump } from './dump.js';
import { readQuoted, readSource, type Source } from './literals.js';
import { refuse, type Parsed } from './refusal.js';
import { countOf, isText, lineAt } from './text.js';

/** A time in brackets, before an arrow, or with a fraction. A bare 12:01:07 may be three bytes. */
const TIMESTAMP =
  /^(?:\[(?:[\d/-]{8,10}[ T])?\d\d:\d\d:\d\d(?:[.:,]\d+)?Z?\]|(?:[\d/-]{8,10}[ T])?\d\d:\d\d:\d\d(?:(?:[.:]\d+)?\p{Zs}-?>|\.\d+Z?:?(?=\s)))/gmu;
/** Java's casts, and the start of a data URL. */
const DECORATION = /\(u?(?:byte|int8_t)\)|data:[\w/.+-]{0,99};base64,/g;
const ELLIPSIS = /\b(?:[\da-f]{1,3}[,\s]+){3}(?:\.{3}|…)/i;
const INNERMOST_BRACKETS = /[[{(][^[\]{}()]*[\]})]/g;
/** With fewer bytes than this, brackets hold a size or a command and not a template. */
const FEWEST_BYTES = 16;
/** A dump, or a long stretch of hex or Base64. */
const RUN_OF_BYTES = new RegExp(
  `\\b(?:(?:0x)?[\\da-f]{1,3}\\b[\\s,]*){${FEWEST_BYTES}}|(?:[\\w+/][\\r\\n]*){129}`,
  'i',
);
/** JSON may hold a string, and that a language's printed bytes. */
const DEEPEST_STRING = 2;

/** The bytes that a text spells out: its one list or long string, whatever stands around that, or else a bare dump. */
export function readTemplateText(text: string, depth = 0): Parsed<Uint8Array> {
  const plain = withoutIndexes(withoutEndCodes(text).replace(TIMESTAMP, '').replace(DECORATION, ''));
  // Base64 goes first, since its slashes would start a comment.
  const base64 = readBase64Dump(plain);
  if (base64) return E.flatMap(base64, checkBinary);
  return E.flatMap(readSource(plain), (source) => readCode(source, depth));
}

function readCode({ code, strings }: Source, depth: number): Parsed<Uint8Array> {
  if (ELLIPSIS.test(code))
    return refuse('The printout leaves bytes out, and shows "..." for them.', 'Print it in hex.');
  if (countOf(code, /[[{(]/g) !== countOf(code, /[\]})]/g)) {
    return refuse('The brackets in the file do not pair up, so it may be cut short.');
  }
  const whole = code.trim();
  const lists = [...code.matchAll(INNERMOST_BRACKETS)].filter(
    ([group]) => isList(group) || (group === whole && strings.length === 0),
  );
  const [[list], [string]] = [lists, strings];
  const [before, after] = list ? [code.slice(0, list.index), code.slice(list.index + list[0].length)] : [code, ''];
  const found = lists.length + strings.length;
  if (found > 1 || (found === 1 && RUN_OF_BYTES.test(before + after))) return severalTemplates();
  if (list) return readDeclared(before, wordsOf(list[0].slice(1, -1), lineAt(code, list.index)));
  if (string === undefined || depth === DEEPEST_STRING) return readDump(code);
  return E.flatMap(readQuoted(string), (content) =>
    typeof content === 'string' ? readTemplateText(content, depth + 1) : checkBinary(content),
  );
}

/** The body of a function and the fields of an object have numbers too, among names. */
function isList(group: string): boolean {
  const bytes = countOf(group, /\b(?:0x)?[\da-f]{1,3}(?:_?u8|[ul])?\b/gi);
  return bytes >= FEWEST_BYTES && bytes > countOf(group, /\w+/g) / 2 && !/=|"\s*:/.test(group);
}

/** C would fill a short array with zeros, but here it means that bytes were lost. */
function readDeclared(declaration: string, words: readonly Word[]): Parsed<Uint8Array> {
  const size = /\[\s*(\d{1,9}|0x[\da-f]{1,8})\s*\][^[;=]*=\s*$/i.exec(declaration)?.[1];
  return E.flatMap(readList(words), (bytes) =>
    size === undefined || Number(size) === bytes.length
      ? E.right(bytes)
      : refuse(`The array declares ${Number(size)} bytes but holds ${bytes.length}.`),
  );
}

function checkBinary(bytes: Uint8Array): Parsed<Uint8Array> {
  return isText(bytes)
    ? refuse('The file decodes to more text, not to a template.', 'Decode it first.')
    : E.right(bytes);
}

/** Drops the Ctrl-Z or the zeros that some terminals and editors put after the last line. */
function withoutEndCodes(text: string): string {
  return text.replace(/\p{Cc}+/gu, (codes: string, at: number) => (at + codes.length === text.length ? '' : codes));
}

/** JSON.stringify writes a Uint8Array as an object whose keys count from 0. */
function withoutIndexes(text: string): string {
  let next = 0;
  return text.replace(/"(\d+)"\s*:/g, (key: string, index: string) => {
    if (index === '0') next = 0;
    return Number(index) === next++ ? '' : key;
  });
}
