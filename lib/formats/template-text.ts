import * as E from '#either';
import { readDump, readList, wordsOf, type Word } from './byte-words.js';
import { refuse, type Parsed } from './refusal.js';
import { lineAt } from './text.js';

const COMMENT = /\/\*[^]*?(?:\*\/|(?![^]))|(?:\/\/|#).*|^[ \t]*;.*/gm;
const INNERMOST_BRACKETS = /[[{(][^[\]{}()]*[\]})]/g;
/** With fewer words than this, brackets hold a size or an attribute and not data. */
const FEWEST_BYTES = 16;

/** The bytes that a text spells out: a list in brackets with any declaration around it, or else a bare dump. */
export function readTemplateText(text: string): Parsed<Uint8Array> {
  if (text.match(COMMENT)?.some((comment) => comment.startsWith('/*') && !comment.endsWith('*/'))) {
    return refuse('A comment in the file is never closed, so it may be cut short.');
  }
  const code = withoutComments(text);
  if (count(code, /[[{(]/g) !== count(code, /[\]})]/g)) {
    return refuse('The brackets in the file do not pair up, so it may be cut short.');
  }
  const groups = [...code.matchAll(INNERMOST_BRACKETS)];
  const lists = groups.filter(([group]) => wordsOf(group).length >= FEWEST_BYTES);
  const list = lists[0] ?? (groups.length === 1 && groups[0]?.[0] === code.trim() ? groups[0] : undefined);
  if (list === undefined) return readDump(wordsOf(code.replace(/^[\w\s]+=/, blankOut)));

  const [before, after] = [code.slice(0, list.index), code.slice(list.index + list[0].length)];
  if (lists.length > 1 || count(before + after, /\b(0x)?[\da-f]{1,3}\b/gi) >= FEWEST_BYTES) {
    return refuse('The file holds more than one list of bytes.', 'Keep one template in each file, as one list.');
  }
  return readDeclared(before, wordsOf(list[0].slice(1, -1), lineAt(code, list.index)));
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

/** Also drops the Ctrl-Z or the zeros that some terminals and editors put after the last line. */
function withoutComments(text: string): string {
  return text.replace(COMMENT, blankOut).replace(/\p{Cc}+/gu, (codes: string, at: number, all: string) => {
    return at + codes.length === all.length ? '' : codes;
  });
}

/** Keeps the line ends, so that errors can name a line. */
function blankOut(text: string): string {
  return text.replace(/[^\r\n]+/g, ' ');
}

function count(text: string, pattern: RegExp): number {
  return text.match(pattern)?.length ?? 0;
}
