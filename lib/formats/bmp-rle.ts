import * as E from '#either';
import type { Either } from 'fp-ts/lib/Either.js';
import { packedAt, type Size } from './pixels.js';

interface Layout extends Size {
  readonly depth: number;
  /** The bytes of a row, with its padding. */
  readonly stride: number;
}

/** What follows a count of 0. Any higher code is a number of pixels that are given one by one. */
const END_OF_ROW = 0;
const END_OF_PICTURE = 1;
const SKIP = 2;

/**
 * Expands RLE4 or RLE8 to plain rows, or names the fault. A pixel that the file skips has the palette's first colour.
 * A run may reach into a row's padding, since some encoders compress that too, but no further.
 */
export function expandRle(data: Uint8Array, { width, height, depth, stride }: Layout): Either<string, Uint8Array> {
  const rows = new Uint8Array(stride * height);
  const pixelsPerByte = 8 / depth;
  let [x, y] = [0, 0];
  for (let at = 0; at + 2 <= data.length;) {
    const count = data[at++] ?? 0;
    const code = data[at++] ?? 0;
    if (count === 0 && code === END_OF_PICTURE) return E.right(rows);
    if (count === 0 && code === END_OF_ROW) {
      x = 0;
      y++;
    } else if (count === 0 && code === SKIP) {
      x += data[at++] ?? 0;
      y += data[at++] ?? 0;
    } else {
      const length = count || code;
      if (y >= height || x + length > stride * pixelsPerByte) return E.left('a run of pixels leaves the picture');
      const source = data.subarray(count === 0 ? at : at - 1);
      if (count === 0) at += 2 * Math.ceil(length / pixelsPerByte / 2);
      if (at > data.length) return E.left('it is cut short');
      for (let i = 0; i < length; i++, x++) {
        const index = packedAt(source, count === 0 ? i : i % pixelsPerByte, depth);
        const byte = y * stride + Math.floor(x / pixelsPerByte);
        rows[byte] = (rows[byte] ?? 0) | (index << (8 - depth - ((x * depth) % 8)));
      }
    }
  }
  // With every pixel there, the mark at the end is not needed.
  return y * width + Math.min(x, width) >= width * height ? E.right(rows) : E.left('it is cut short');
}
