// eslint-disable-next-line no-control-regex -- A colour code starts with ESC.
const COLOUR_CODE = /\x1b\[[\d;]*m/g;

/**
 * The text of a file in UTF-8 or UTF-16, without its byte-order mark or the colour codes of a terminal's log.
 * Bytes that do not decode become U+FFFD.
 */
export function decodeText(file: Uint8Array | string): string {
  const text = typeof file === 'string' ? file : new TextDecoder(encodingOf(file)).decode(file);
  return text.replace(/^\uFEFF+/, '').replace(COLOUR_CODE, '');
}

/** Whether a file was written for people. A first few bytes prove nothing: a raw template can start like a mark. */
export function isText(file: Uint8Array): boolean {
  const text = decodeText(file);
  const share = (kept: string): number => kept.length / text.length;
  // A hex dump is one even with a stray control code in it.
  if (text === '' || share(text.replace(/[^\da-fx, \t\r\n]/gi, '')) > 0.9) return true;
  if (/[^\P{Cc}\t\r\n\f]/u.test(text)) return false;
  // Arbitrary bytes are never valid UTF-8, but they often are valid UTF-16.
  const isUtf8 = encodingOf(file) === 'utf-8' && !text.includes('\uFFFD');
  return isUtf8 || share(text.replace(/[^ -~\s]/g, '')) > 0.5;
}

/** The number of the line that a position is on, counting from 1. */
export function lineAt(text: string, position: number): number {
  return text.slice(0, position).split(/\r\n?|\n/).length;
}

function encodingOf(file: Uint8Array): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if (file[0] === 0xff && file[1] === 0xfe) return 'utf-16le';
  if (file[0] === 0xfe && file[1] === 0xff) return 'utf-16be';
  // With no mark, UTF-16 shows by the zero half of each ASCII character, which UTF-8 text never has.
  const sample = file.subarray(0, 1024);
  const zerosAt = (parity: number): number => sample.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.max(even, odd) <= sample.length / 8) return 'utf-8';
  return odd > even ? 'utf-16le' : 'utf-16be';
}
