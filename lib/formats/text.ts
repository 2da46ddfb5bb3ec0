// eslint-disable-next-line no-control-regex -- A colour code starts with ESC.
const COLOUR_CODE = /\x1b\[[\d;]*m/g;
/** More than any raw template or image has. */
const MAX_SAMPLE_BYTES = 131_072;
/** Parsing JSON costs far more for each value than for each character. A backup of 65,535 templates has 196,617. */
const MAX_JSON_MARKS = 250_000;
// eslint-disable-next-line no-control-regex -- Each colour code costs as much to remove as a value does to parse.
const JSON_MARK = /[[{,\x1b]/g;

/** Ends the phrase "it has", for a file that {@link decodeJsonText} turned down. */
export const TOO_MANY_VALUES = `over ${MAX_JSON_MARKS} commas and opening brackets`;

/**
 * The text of a file in UTF-8 or UTF-16, without its byte-order mark or the colour codes of a terminal's log.
 * Bytes that do not decode become U+FFFD.
 */
export function decodeText(file: Uint8Array | string): string {
  return withoutCodes(charactersOf(file));
}

/** As {@link decodeText}, but gives nothing for a text with so many values that parsing it as JSON would stall. */
export function decodeJsonText(file: Uint8Array | string, most = MAX_JSON_MARKS): string | undefined {
  const text = charactersOf(file);
  return countOf(text, JSON_MARK, most + 1) > most ? undefined : withoutCodes(text);
}

/** Whether a file was written for people. A first few bytes prove nothing: a raw template can start like a mark. */
export function isText(file: Uint8Array): boolean {
  const text = decodeText(file.subarray(0, MAX_SAMPLE_BYTES));
  const share = (kept: string): number => kept.length / text.length;
  // Text is text even with a stray control code in it, or with zeros that fill its last block.
  const printable = text.replace(/[^ -~\t\r\n]/g, '');
  if (text === '' || share(printable) > 0.9) return true;
  if (printable.length >= 256 && printable.length === text.replaceAll('\0', '').length) return true;
  if (/[^\P{Cc}\t\r\n\f]/u.test(text)) return false;
  // Arbitrary bytes are never valid UTF-8, but they often are valid UTF-16.
  const isUtf8 = encodingOf(file) === 'utf-8' && !text.includes('\uFFFD');
  return isUtf8 || share(text.replace(/[^ -~\s]/g, '')) > 0.5;
}

/** The number of the line that a position is on, counting from 1. */
export function lineAt(text: string, position: number): number {
  return 1 + countOf(text.slice(0, position), /\r\n?|\n/g);
}

/** How often a pattern occurs, counting no further than `most`. It needs the flag `g`. */
export function countOf(text: string, pattern: RegExp, most = Infinity): number {
  const search = new RegExp(pattern);
  let count = 0;
  while (count < most && search.test(text)) count++;
  return count;
}

function charactersOf(file: Uint8Array | string): string {
  return typeof file === 'string' ? file : new TextDecoder(encodingOf(file)).decode(file);
}

function withoutCodes(text: string): string {
  return text.replace(/^\uFEFF+/, '').replace(COLOUR_CODE, '');
}

/** Which form of Unicode a file is in, if it is in any. */
export function encodingOf(file: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if (file[0] === 0xff && file[1] === 0xfe) return 'utf-16le';
  if (file[0] === 0xfe && file[1] === 0xff) return 'utf-16be';
  // With no mark, UTF-16 shows by the zero half of each ASCII character, which UTF-8 text never has.
  const sample = file.subarray(0, 1024);
  const zerosAt = (parity: number): number => sample.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.abs(even - odd) <= sample.length / 8) return 'utf-8';
  return odd > even ? 'utf-16le' : 'utf-16be';
}
