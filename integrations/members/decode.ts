import { encodingOf, formatOf, invalid, lineAt, quote } from '../../lib/door/for-adapters.js';
import { badLine, badList } from './refusal.js';

export const SAVE_AS_CSV = 'In the spreadsheet, save the list as "CSV UTF-8".';
const NAME_ENCODING =
  'Save the list as "CSV UTF-8", or give `encoding`, such as windows-1252 (Western), windows-1250 (Central European), ' +
  'windows-1251 (Cyrillic), windows-1254 (Turkish), macintosh, shift_jis or gbk.';

const WESTERN = 'windows-1252';
/** Letters, and whatever else a byte over 127 can stand for, except common punctuation. */
const WORD = /[^\0-@[-`{-\x7f\s‘’“”„«»–—…´·°ºª€®™]+/g;
/** Icelandic's ð, ý and þ are left out, as are š and ž: those bytes are more often Turkish, Slavic or a Mac's. */
const ALPHABETS = ['àâæçéèêëîïôœùûü', 'äöüßé', 'áàãâçéèêíìïñóòõôúùü', 'åäæéöøü'].map(
  (accented) => new RegExp(`^[a-z${accented}]+$`, 'i'),
);

/** The text of a list. `encoding` is there if it was guessed. */
export function decodeList(file: Uint8Array | string, given: string | undefined): { text: string; encoding?: string } {
  const refuse = (kind: string): never => {
    throw badList(`The file is ${kind}, and neither CSV nor an .xlsx workbook.`, SAVE_AS_CSV);
  };
  const format = formatOf(file);
  if (format) refuse(format.name.replace(/ \(.*/, ''));
  const decoded = textIn(file, given);
  if (/^\s*(\{\s*"|\[\s*[[{"])/.test(decoded.text)) refuse('JSON');
  if (/^\s*<(\?xml|!doctype|html|table)/i.test(decoded.text)) refuse('XML or a web page');
  return decoded;
}

function textIn(file: Uint8Array | string, given: string | undefined): { text: string; encoding?: string } {
  if (typeof file === 'string') return { text: file.replace(/^\uFEFF+/, '') };

  const unicode = encodingOf(file);
  const isMarked = decode(file.subarray(0, 3), unicode, true).startsWith('\uFEFF');
  const named = given === undefined ? undefined : knownEncoding(given);
  const encoding = isMarked ? unicode : (named ?? unicode);
  const text = decode(file, encoding).replace(/^\uFEFF+/, '');
  if (isValid(file, encoding)) return { text };
  if (text.includes('\0')) throw badList('The file is not text.', SAVE_AS_CSV);
  if (isMarked || named || encoding !== 'utf-8')
    throw badLine(lineAt(text, text.indexOf('\uFFFD')), `the text is not valid ${encoding}.`, NAME_ENCODING);
  return { text: westernText(file), encoding: WESTERN };
}

/** A few names are too little to tell code pages apart, so only the commonest is tried, and every word must fit it. */
function westernText(file: Uint8Array): string {
  const text = decode(file, WESTERN);
  for (const { 0: word, index } of text.matchAll(WORD)) {
    if (isWestern(word)) continue;
    const cause = `the text is not UTF-8, and as ${WESTERN} it would read ${quote(word)}.`;
    throw badLine(lineAt(text, index), cause, NAME_ENCODING);
  }
  return text;
}

function isWestern(word: string): boolean {
  if (word.length === 1) return !/\p{Cc}/u.test(word);
  // No letter of ASCII, four accents in a row, or an accented capital after a small letter.
  if (/^[^a-z]+$|[^a-z]{4}/i.test(word) || /[a-z][À-Þ]/.test(word)) return false;
  return ALPHABETS.some((alphabet) => alphabet.test(word));
}

function knownEncoding(label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    throw invalid(`${quote(label)} is no known encoding.`, NAME_ENCODING);
  }
}

function isValid(file: Uint8Array, encoding: string): boolean {
  try {
    new TextDecoder(encoding, { fatal: true }).decode(file);
    return true;
  } catch {
    return false;
  }
}

/** Unless it is streaming, Node 20 reads windows-1252 as Latin-1, which lacks œ, € and ’. */
function decode(file: Uint8Array, encoding: string, ignoreBOM = false): string {
  const decoder = new TextDecoder(encoding, { ignoreBOM });
  return decoder.decode(file, { stream: true }) + decoder.decode();
}
