import * as E from '#either';
import type { Either } from 'fp-ts/lib/Either.js';
import type { SensorError } from '../protocol/error.js';
import { IMAGE_SIZES_TEXT, type FingerprintImage } from '../protocol/image.js';
import { decodeBmp } from './bmp.js';
import { BMP, formatOf, PNG } from './kind.js';
import { decodePng } from './png.js';
import { decodeRawImage } from './raw-image.js';
import { checkFileSize, refuse, type Parsed } from './refusal.js';
import { isText } from './text.js';

const SAVE_AGAIN = 'Save the image as PNG or BMP. Changing the extension is not enough.';

/**
 * Reads a PNG, a BMP or a module's raw pixels, told by content, as a grey image. Colour becomes grey and transparency
 * becomes white. A size that no module takes gives `invalid-file` before any pixel is decoded, and so does damage.
 */
export function parseImage(file: Uint8Array): Either<SensorError, FingerprintImage> {
  return E.flatMap(checkFileSize(file, 'image'), decode);
}

function decode(file: Uint8Array): Parsed<FingerprintImage> {
  const format = formatOf(file);
  if (format === PNG) return decodePng(file);
  if (format === BMP) return decodeBmp(file);
  if (format) return refuse(`The file is ${format.name}, not a PNG or BMP.`, format.hint ?? SAVE_AGAIN);
  if (isText(file)) return refuse('The file is text, not a PNG or BMP image.', SAVE_AGAIN);
  return (
    decodeRawImage(file) ??
    refuse(
      `The file is not a PNG or BMP image, and no image's raw pixels take ${file.length} bytes.`,
      `Raw pixels have 4 or 8 bits each and fill ${IMAGE_SIZES_TEXT}. ${SAVE_AGAIN}`,
    )
  );
}
