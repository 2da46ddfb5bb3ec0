import * as E from '#either';
import { IMAGE_SIZES, unpackImage, type FingerprintImage, type ImageDepth } from '../protocol/image.js';
import { refuse, type Parsed } from './refusal.js';

interface Layout {
  readonly width: number;
  readonly height: number;
  readonly depth: ImageDepth;
}

const DEPTHS = [4, 8] as const;
/** The right layout has at most this share of the roughness of any other. */
const CLEARLY_SMOOTHER = 0.7;

/**
 * Reads pixels as a module sends them, or gives nothing if no image has that length. Two layouts can have one length,
 * as 192 × 192 at 8 bits and 256 × 288 at 4 do. Then it is the one in which each row resembles the next.
 */
export function decodeRawImage(file: Uint8Array): Parsed<FingerprintImage> | undefined {
  const layouts = DEPTHS.flatMap((depth) => IMAGE_SIZES.map(({ width, height }) => ({ width, height, depth })))
    .filter((layout) => rowBytes(layout) * layout.height === file.length)
    .sort((a, b) => roughness(file, a) - roughness(file, b));
  const [best, next] = layouts;
  if (best && next && roughness(file, best) >= CLEARLY_SMOOTHER * roughness(file, next)) {
    const readings = layouts.map(({ width, height, depth }) => `${width} × ${height} at ${depth} bits`).join(' or ');
    const message = `The file is ambiguous: it has the length of raw pixels, ${readings}, and shows ridges in neither.`;
    return refuse(message, 'Save the image as PNG or BMP, which state their size.');
  }
  const image = best && unpackImage(Uint8Array.from(file), best.depth);
  return image && E.right(image);
}

function rowBytes({ width, depth }: Layout): number {
  return (width * depth) / 8;
}

/** How far a byte is from the one above it, on average. At 4 bits the left pixel of each pair counts most. */
function roughness(file: Uint8Array, layout: Layout): number {
  const below = file.subarray(rowBytes(layout));
  return below.reduce((sum, byte, i) => sum + Math.abs(byte - (file[i] ?? 0)), 0) / below.length;
}
