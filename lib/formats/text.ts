/** The text of a file in UTF-8 or UTF-16, without its byte-order mark. Bytes that do not decode become U+FFFD. */
export function decodeText(file: Uint8Array | string): string {
  const text = typeof file === 'string' ? file : new TextDecoder(encodingOf(file)).decode(file);
  return text.replace(/^\uFEFF+/, '');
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
