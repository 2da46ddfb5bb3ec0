import * as E from '#either';
import { areSeveral, bytesIn, severalTemplates } from './amount.js';
import { refuse, type Parsed } from './refusal.js';

/** Source code or JSON, taken apart. */
export interface Source {
  /** The text without its comments and long strings. Every line keeps its number. */
  readonly code: string;
  /** Each string that is long enough to be data, as the quoted parts that it was written in. */
  readonly strings: readonly (readonly string[])[];
}

/** A spreadsheet's row may start with an error or an empty cell, and is no comment. */
const COMMENT = /\/\*[^]*?(?:\*\/|(?![^]))|(?:\/\/|#(?!N\/A|DIV\/0|VALUE!|REF!|NUM!|NAME\?)).*|^[ \t]*;(?!\d*;).*/;
/** A quote straight after a word is an apostrophe. */
const QUOTED = /(?<![\w\\])[bBuxX]?(?:"(?:\\.|[^"\\\r\n])*"|'(?:\\.|[^'\\\r\n])*')/g;
/** Strings side by side, or with a plus between them, are one. */
const TOKEN = new RegExp(`(${QUOTED.source}(?:[\\s+\\\\]*${QUOTED.source})*)|${COMMENT.source}`, 'gm');
/** Octal must have three digits, since a shorter one may be Lua's decimal. */
const ESCAPE = /\\(?:x([\da-fA-F]{2})|([0-3][0-7]{2}|0(?!\d))|u(00[2-7][\da-fA-F])|(.))/g;
const NAMED: Partial<Record<string, number>> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13, e: 27 };
/** A name, a date or a hash beside the template spells out no more than this. */
const MOST_IN_A_FIELD = 64;

export function readSource(text: string): Parsed<Source> {
  const strings: string[][] = [];
  const comments: string[] = [];
  const code = text.replace(TOKEN, (token: string, quoted: string | undefined) => {
    const parts = (quoted?.match(QUOTED) ?? []).map((part) => part.replace(/^\w?./, '').slice(0, -1));
    const content = parts.map(unescape).join('\n');
    if (quoted === undefined) comments.push(token);
    else if ((holdsBytes(parts) ? content.length : bytesIn(content)) > MOST_IN_A_FIELD) strings.push(parts);
    // A short string may be one byte of a list, but a bracket in it opens nothing.
    else return token.replace(/[[\]{}()\\]/g, '?');
    return token.replace(/[^\r\n]+/g, ' ');
  });
  if (comments.some((comment) => comment.startsWith('/*') && !comment.endsWith('*/'))) {
    return refuse('A comment in the file is never closed, so it may be cut short.');
  }
  return /\\x[\da-f]{2}/i.test(code)
    ? refuse('The file has \\x escapes outside quotes: a string is cut short, or broken over lines.')
    : E.right({ code, strings });
}

/** The bytes of a string with escapes for them, as Python and C write one. Any other string gives its text. */
export function readQuoted(parts: readonly string[]): Parsed<Uint8Array | string> {
  const contents = parts.map(unescape);
  const isBinary = holdsBytes(parts);
  if (areSeveral(contents.map((content) => (isBinary ? content.length : bytesIn(content))))) return severalTemplates();
  if (!isBinary) return E.right(contents.join('\n'));
  return /[^ -~]/.test(parts.join('')) || contents.join('').includes('\uFFFD')
    ? refuse('The string of bytes has a character or an escape that is not one byte.', 'Print the bytes in hex.')
    : E.right(Uint8Array.from(contents.join(''), (character) => character.charCodeAt(0)));
}

function holdsBytes(parts: readonly string[]): boolean {
  return parts.some((part) => /\\[x\d]/.test(part.replaceAll('\\\\', '')));
}

/** An escape that is not known becomes U+FFFD. */
function unescape(part: string): string {
  return part.replace(ESCAPE, (_, hex?: string, octal?: string, unicode?: string, other: string = '') => {
    if (/\W/.test(other)) return other;
    return String.fromCharCode(
      other ? (NAMED[other] ?? 0xfffd) : parseInt(hex ?? octal ?? unicode ?? '', octal ? 8 : 16),
    );
  });
}
