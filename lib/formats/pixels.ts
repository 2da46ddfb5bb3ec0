import * as E from '#either';
import { SensorError } from '../protocol/error.js';
import { IMAGE_SIZES_TEXT, isImageSize, type FingerprintImage } from '../protocol/image.js';
import { refuse, type Parsed } from './refusal.js';

export type Size = Pick<FingerprintImage, 'width' | 'height'>;

/** Lets a header through if a module takes its size. That also bounds the work of decoding. */
export function checkImageSize<T extends Size>(header: T): Parsed<T> {
  const { width, height } = header;
  if (isImageSize(width, height)) return E.right(header);
  const hint = "Crop or pad it to your module's size. Do not scale it: that changes the spacing of the ridges.";
  return refuse(`The image is ${width} × ${height} pixels; a module takes ${IMAGE_SIZES_TEXT}.`, hint);
}

export function assertEncodable({ width, height, pixels }: FingerprintImage): void {
  const hasSize = [width, height].every((side) => Number.isInteger(side) && side > 0);
  if (hasSize && pixels instanceof Uint8Array && pixels.length === width * height) return;
  throw new SensorError('invalid-argument', `An image of ${width} × ${height} needs a Uint8Array with a byte a pixel.`);
}

/** The BT.601 luma of a colour laid over white, which is how the sensor shows no finger. All run from 0 to 255. */
export function greyOf([red = 0, green = red, blue = red, alpha = 255]: readonly (number | undefined)[]): number {
  const luma = (299 * red + 587 * green + 114 * blue) / 1000;
  return Math.round(255 - ((255 - luma) * alpha) / 255);
}

/** One of the values of up to 8 bits that both PNG and BMP pack from the high end of each byte. */
export function packedAt(bytes: ArrayLike<number>, index: number, depth: number): number {
  const bit = index * depth;
  return ((bytes[bit >> 3] ?? 0) >> (8 - depth - (bit % 8))) & (2 ** depth - 1);
}
