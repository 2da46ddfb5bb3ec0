import * as E from '#either';
import type { SensorError } from '../protocol/error.js';
import type { FingerprintImage } from '../protocol/image.js';
import { decodeBmp } from './bmp.js';
import { imageFormatOf } from './kind.js';
import { decodePng } from './png.js';
import { checkFileSize, refuse, type Parsed } from './refusal.js';

/**
 * Reads a PNG or BMP file, told by content, as a grey image. Colour becomes grey and transparency becomes white.
 * A size that no module takes gives `invalid-file` before any pixel is decoded, and so does a damaged file.
 */
export function parseImage(file: Uint8Array): E.Either<SensorError, FingerprintImage> {
  return E.flatMap(checkFileSize(file, 'image'), decode);
}

function decode(file: Uint8Array): Parsed<FingerprintImage> {
  const format = imageFormatOf(file);
  if (format === 'PNG') return decodePng(file);
  if (format === 'BMP') return decodeBmp(file);
  const message = format ? `The file is a ${format} image, not a PNG or BMP.` : 'The file is not a PNG or BMP image.';
  return refuse(message, 'Save the image as PNG or BMP. Changing the extension is not enough.');
}
