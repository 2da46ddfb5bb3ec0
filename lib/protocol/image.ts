/** A grey picture of a fingerprint. */
export interface FingerprintImage {
  /** In pixels: 192, or 256 on some modules. */
  readonly width: number;
  /** In pixels: 192, or 288 on some modules. */
  readonly height: number;
  /** One byte a pixel, row by row from the top left. 0 is black. */
  readonly pixels: Uint8Array;
}

export type ImageDepth = 4 | 8;

export const IMAGE_SIZES = [
  { width: 192, height: 192 },
  { width: 256, height: 288 },
] as const;

export const IMAGE_SIZES_TEXT = IMAGE_SIZES.map(({ width, height }) => `${width} × ${height}`).join(' or ');

export function isImageSize(width: number, height: number): boolean {
  return IMAGE_SIZES.some((size) => size.width === width && size.height === height);
}

/** How many bytes each size of image takes in a transfer, smallest first. */
export function imageLengths(depth: ImageDepth): number[] {
  return IMAGE_SIZES.map(({ width, height }) => (width * height * depth) / 8);
}

/** The image that a transfer holds. Only its length tells the size. */
export function unpackImage(data: Uint8Array, depth: ImageDepth): FingerprintImage | undefined {
  const size = IMAGE_SIZES[imageLengths(depth).indexOf(data.length)];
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
