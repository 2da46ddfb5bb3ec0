import * as t from 'io-ts';
import { integer, rule } from './check.js';
import { MAX_TRANSFER_BYTES } from './layout.js';

/** A grey picture of a fingerprint. */
export interface FingerprintImage {
  /** In pixels: 192 on an R301T. */
  readonly width: number;
  /** In pixels: 192 on an R301T. */
  readonly height: number;
  /** One byte a pixel, row by row from the top left. 0 is black. */
  readonly pixels: Uint8Array;
}

export type ImageDepth = 4 | 8;

type Size = Pick<FingerprintImage, 'width' | 'height'>;

/** The sizes that most modules have, the smaller first. */
export const USUAL_IMAGE_SIZES = [
  { width: 192, height: 192 },
  { width: 256, height: 288 },
] as const;

/** Those, an R304A's and a ZW101's. */
export const IMAGE_SIZES = [...USUAL_IMAGE_SIZES, { width: 208, height: 288 }, { width: 80, height: 64 }] as const;

const Sides = t.type({ width: integer(16, 1024), height: integer(16, 1024) });
export const ImageSize = rule(
  `a width and a height from 16 to 1024, for an even number of pixels up to ${MAX_TRANSFER_BYTES}`,
  (size): size is Size =>
    Sides.is(size) && (size.width * size.height) % 2 === 0 && size.width * size.height <= MAX_TRANSFER_BYTES,
);

export const IMAGE_SIZES_TEXT = IMAGE_SIZES.map(({ width, height }) => `${width} × ${height}`).join(' or ');

export function isImageSize(width: number, height: number): boolean {
  return IMAGE_SIZES.some((size) => size.width === width && size.height === height);
}

/** How many bytes each size of image takes in a transfer. */
export function imageLengths(depth: ImageDepth, sizes: readonly Size[] = IMAGE_SIZES): number[] {
  return sizes.map(({ width, height }) => (width * height * depth) / 8);
}

/** Only the length of a transfer tells the size of its image. A `given` size comes first. */
export function sizeOf(length: number, depth: ImageDepth, given?: Size): Size | undefined {
  const sizes = given ? [{ width: given.width, height: given.height }, ...IMAGE_SIZES] : IMAGE_SIZES;
  return sizes[imageLengths(depth, sizes).indexOf(length)];
}

/** The image that a transfer holds. */
export function unpackImage(data: Uint8Array, depth: ImageDepth, given?: Size): FingerprintImage | undefined {
  const size = sizeOf(data.length, depth, given);
  if (size === undefined) return undefined;
  if (depth === 8) return { ...size, pixels: data };
  const nibble = (i: number): number => ((data[i >> 1] ?? 0) >> (i % 2 === 0 ? 4 : 0)) & 0x0f;
  return { ...size, pixels: new Uint8Array(data.length * 2).map((_, i) => nibble(i) * 17) };
}

export function packImage({ pixels }: FingerprintImage, depth: ImageDepth): Uint8Array {
  if (depth === 8) return pixels;
  return new Uint8Array(pixels.length / 2).map(
    (_, i) => ((pixels[2 * i] ?? 0) & 0xf0) | ((pixels[2 * i + 1] ?? 0) >> 4),
  );
}
