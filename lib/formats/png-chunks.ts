import { gzipSync, Unzlib } from 'fflate';
import { concatBytes, splitBytes, viewOf } from '../protocol/bytes.js';

const SIGNATURE = [0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a];
/** A chunk's length, type and CRC. */
const FRAME_BYTES = 12;
/** Enough for the largest image in pieces of 10 bytes. */
const MAX_CHUNKS = 65_536;

export interface Chunk {
  readonly type: string;
  readonly data: Uint8Array;
}

/** A fault whose message is ours, and so is fit to show. */
export class PngFault extends Error {}

/** Yields each chunk once its CRC is checked, so that a caller can stop at the header. */
export function* readChunks(file: Uint8Array): Generator<Chunk, void> {
  if (SIGNATURE.some((byte, i) => file[i] !== byte)) throw new PngFault('its signature was changed or cut short');
  const view = viewOf(file);
  for (let at = SIGNATURE.length, count = 0; count < MAX_CHUNKS; count++) {
    const end = at + FRAME_BYTES + (at + 4 <= file.length ? view.getUint32(at) : 0);
    if (end > file.length) throw new PngFault('it is cut short');
    const body = file.subarray(at + 4, end - 4);
    if (crc32(body) !== view.getUint32(end - 4)) throw new PngFault('a chunk fails its CRC');
    const type = String.fromCharCode(...body.subarray(0, 4));
    if (type === 'IEND') return;
    yield { type, data: body.subarray(4) };
    at = end;
  }
  throw new PngFault(`it has over ${MAX_CHUNKS} chunks`);
}

export function writeChunks(chunks: readonly Chunk[]): Uint8Array {
  const framed = [...chunks, { type: 'IEND', data: new Uint8Array() }].flatMap(({ type, data }) => {
    const body = concatBytes([new TextEncoder().encode(type), data]);
    return [uint32(data.length), body, uint32(crc32(body))];
  });
  return concatBytes([Uint8Array.from(SIGNATURE), ...framed]);
}

/** Inflates a little at a time and gives up past the expected length: a small file can inflate to gigabytes. */
export function inflateExactly(stream: Uint8Array, expected: number): Uint8Array {
  const tooMuch = 'it holds more pixels than its header says';
  if (stream.length > 2 * expected + 4096) throw new PngFault(tooMuch);
  const data = new Uint8Array(expected);
  let length = 0;
  const inflater = new Unzlib((piece) => {
    if (length + piece.length > expected) throw new PngFault(tooMuch);
    data.set(piece, length);
    length += piece.length;
  });
  splitBytes(stream, 1024).forEach((piece, i, pieces) => inflater.push(piece, i === pieces.length - 1));
  if (length < expected) throw new PngFault('it holds fewer pixels than its header says');
  return data;
}

export function uint32(value: number): Uint8Array {
  return Uint8Array.of(value >>> 24, value >>> 16, value >>> 8, value);
}

/** fflate does not export its CRC-32, but gzip ends with the same one that PNG uses. */
function crc32(bytes: Uint8Array): number {
  const gzip = gzipSync(bytes, { level: 0, mtime: 0 });
  return viewOf(gzip).getUint32(gzip.length - 8, true);
}
