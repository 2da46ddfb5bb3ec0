import * as E from '#either';
import { viewOf } from '../protocol/bytes.js';
import type { FingerprintImage } from '../protocol/image.js';
import { expandRle } from './bmp-rle.js';
import { assertEncodable, checkImageSize, greyOf, packedAt, type Size } from './pixels.js';
import { refuse, type Parsed } from './refusal.js';

interface Header extends Size {
  readonly topDown: boolean;
  readonly depth: number;
  readonly compression: number;
  readonly infoBytes: number;
  readonly pixelsAt: number;
}

/** The grey of one pixel of a row, or nothing if the palette lacks it. */
type PixelReader = (row: Uint8Array, x: number) => number | undefined;

const FILE_HEADER_BYTES = 14;
const CORE_INFO_BYTES = 12;
const INFO_BYTES = 40;
const MASKS_AT = 54;
const PLAIN = 0;
const RLE8 = 1;
const RLE4 = 2;
const BITFIELDS = 3;
const ALPHA_BITFIELDS = 6;
/** The bits a pixel that each kind of compression allows. */
const DEPTHS: Partial<Record<number, number[]>> = {
  [PLAIN]: [1, 2, 4, 8, 16, 24, 32],
  [RLE8]: [8],
  [RLE4]: [4],
  [BITFIELDS]: [16, 32],
  [ALPHA_BITFIELDS]: [16, 32],
};
/** 500 dots an inch, the usual resolution of fingerprints. */
const PIXELS_PER_METRE = 19_685;

/**
 * The bytes of an 8-bit BMP file with a grey palette.
 *
 * @throws `invalid-argument` if the pixels do not fill the image's size.
 */
export function encodeBmp(image: FingerprintImage): Uint8Array<ArrayBuffer> {
  assertEncodable(image);
  const { width, height, pixels } = image;
  const stride = strideOf(width, 8);
  const palette = Array.from({ length: 256 }, (_, grey) => grey * 0x010101);
  const pixelsAt = FILE_HEADER_BYTES + INFO_BYTES + 4 * palette.length;
  const file = new Uint8Array(pixelsAt + stride * height);
  const onePlaneOf8Bits = 0x0008_0001;
  const info = [INFO_BYTES, width, height, onePlaneOf8Bits, PLAIN, stride * height, PIXELS_PER_METRE, PIXELS_PER_METRE];
  const words = [file.length, 0, pixelsAt, ...info, palette.length, 0, ...palette];
  file.set([0x42, 0x4d]);
  words.forEach((word, i) => viewOf(file).setUint32(2 + 4 * i, word, true));
  for (let y = 0; y < height; y++)
    file.set(pixels.subarray(y * width, (y + 1) * width), file.length - (y + 1) * stride);
  return file;
}

export function decodeBmp(file: Uint8Array): Parsed<FingerprintImage> {
  if (file.length < MASKS_AT) return damaged('it is cut short');
  return E.flatMap(checkImageSize(readHeader(viewOf(file))), (header) =>
    E.flatMap(readRows(file, header), (rows) => readPixels(file, header, rows)),
  );
}

function readHeader(view: DataView): Header {
  const [pixelsAt, infoBytes] = [view.getUint32(10, true), view.getUint32(14, true)];
  const [width, height, depth, compression] =
    infoBytes === CORE_INFO_BYTES
      ? [view.getUint16(18, true), view.getUint16(20, true), view.getUint16(24, true), PLAIN]
      : [view.getInt32(18, true), view.getInt32(22, true), view.getUint16(28, true), view.getUint32(30, true)];
  return { width, height: Math.abs(height), topDown: height < 0, depth, compression, infoBytes, pixelsAt };
}

/** The rows of pixels, as a file with no compression holds them. */
function readRows(file: Uint8Array, header: Header): Parsed<Uint8Array> {
  const { width, height, depth, compression, pixelsAt } = header;
  const depths = DEPTHS[compression];
  if (depths === undefined) {
    const message = `The BMP is compressed by method ${compression}, which is not supported.`;
    return refuse(message, 'Save it as PNG, or as BMP with RLE or no compression.');
  }
  if (!depths.includes(depth)) return damaged(`its header gives ${depth} bits a pixel`);
  if (pixelsAt < FILE_HEADER_BYTES + header.infoBytes) return damaged('its pixels overlap its header');
  const [data, stride] = [file.subarray(pixelsAt), strideOf(width, depth)];
  if (compression === RLE8 || compression === RLE4) return E.orElseW(damaged)(expandRle(data, { ...header, stride }));
  return data.length < stride * height ? damaged('it is cut short') : E.right(data);
}

function readPixels(file: Uint8Array, header: Header, rows: Uint8Array): Parsed<FingerprintImage> {
  const { width, height, depth } = header;
  const stride = strideOf(width, depth);
  const read = depth <= 8 ? paletteReader(file, header) : colourReader(file, header);
  const pixels = new Uint8Array(width * height);
  for (let y = 0; y < height; y++) {
    const row = rows.subarray(stride * (header.topDown ? y : height - 1 - y));
    for (let x = 0; x < width; x++) {
      const grey = read(row, x);
      if (grey === undefined) return damaged('a pixel is missing from its palette');
      pixels[y * width + x] = grey;
    }
  }
  return E.right({ width, height, pixels });
}

function paletteReader(file: Uint8Array, { depth, infoBytes, pixelsAt }: Header): PixelReader {
  const [entryBytes, declared] = infoBytes === CORE_INFO_BYTES ? [3, 0] : [4, viewOf(file).getUint32(46, true)];
  const table = file.subarray(FILE_HEADER_BYTES + infoBytes, pixelsAt);
  const length = Math.min(declared || Infinity, 2 ** depth, Math.floor(table.length / entryBytes));
  const greys = Array.from({ length }, (_, i) => greyOf([2, 1, 0].map((channel) => table[i * entryBytes + channel])));
  return (row, x) => greys[packedAt(row, x, depth)];
}

function colourReader(file: Uint8Array, header: Header): PixelReader {
  const size = header.depth / 8;
  const masks = masksOf(viewOf(file), header);
  return (row, x) => {
    const value = row.subarray(x * size, (x + 1) * size).reduceRight((high, byte) => high * 256 + byte, 0);
    // Dividing by the mask scales a field of any width and position. A mask of 0 is a channel that the file lacks.
    const [red = 0, green = 0, blue = 0, alpha] = masks.map((mask) =>
      mask === 0 ? undefined : (((value & mask) >>> 0) * 255) / mask,
    );
    return greyOf([red, green, blue, alpha]);
  };
}

/** Red, green, blue and perhaps alpha. Without bit fields the fourth byte of a pixel is padding, often zero. */
function masksOf(view: DataView, { compression, depth, infoBytes }: Header): number[] {
  if (compression === PLAIN) return depth === 16 ? [0x7c00, 0x03e0, 0x001f] : [0xff0000, 0x00ff00, 0x0000ff];
  const hasAlpha = compression === ALPHA_BITFIELDS || infoBytes >= INFO_BYTES + 16;
  return Array.from({ length: hasAlpha ? 4 : 3 }, (_, i) => view.getUint32(MASKS_AT + 4 * i, true));
}

/** Rows are padded to 32 bits. */
function strideOf(width: number, depth: number): number {
  return 4 * Math.ceil((width * depth) / 32);
}

function damaged(fault: string): Parsed<never> {
  return refuse(`The BMP is damaged: ${fault}.`);
}
