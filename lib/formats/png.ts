import * as E from '#either';
import { decode, encode, type DecodedPng } from 'fast-png';
import { zlibSync } from 'fflate';
import { concatBytes, viewOf } from '../protocol/bytes.js';
import type { FingerprintImage } from '../protocol/image.js';
import { assertEncodable, checkImageSize, greyOf, packedAt, type Size } from './pixels.js';
import { inflateExactly, PngFault, readChunks, uint32, writeChunks, type Chunk } from './png-chunks.js';
import { refuse, type Parsed } from './refusal.js';

interface Header extends Size {
  readonly depth: number;
  readonly colourType: number;
  readonly bitsPerPixel: number;
  readonly interlaced: boolean;
}

/** Where a pass starts and how far apart its pixels are. */
type Grid = readonly [left: number, top: number, across: number, down: number];

// prettier-ignore
const ADAM7: readonly Grid[] = [[0, 0, 8, 8], [4, 0, 8, 8], [0, 4, 4, 8], [2, 0, 4, 4], [0, 2, 2, 4], [1, 0, 2, 2], [0, 1, 1, 2]];
const WHOLE: readonly Grid[] = [[0, 0, 1, 1]];
const INDEXED = 3;
const COLOUR_TYPES: Partial<Record<number, { channels: number; depths: number[] }>> = {
  0: { channels: 1, depths: [1, 2, 4, 8, 16] },
  2: { channels: 3, depths: [8, 16] },
  3: { channels: 1, depths: [1, 2, 4, 8] },
  4: { channels: 2, depths: [8, 16] },
  6: { channels: 4, depths: [8, 16] },
};

/**
 * The bytes of an 8-bit grey PNG file.
 *
 * @throws `invalid-argument` if the pixels do not fill the image's size.
 */
export function encodePng(image: FingerprintImage): Uint8Array<ArrayBuffer> {
  assertEncodable(image);
  return encode({ width: image.width, height: image.height, data: image.pixels, channels: 1, depth: 8 }).slice();
}

export function decodePng(file: Uint8Array): Parsed<FingerprintImage> {
  try {
    const chunks = readChunks(file);
    const header = checkImageSize(readHeader(chunks.next().value ?? undefined));
    return E.isLeft(header) ? header : E.right(readPixels(header.right, [...chunks]));
  } catch (error) {
    return refuse(`The PNG is damaged: ${error instanceof PngFault ? error.message : 'its pixels do not decode'}.`);
  }
}

function readHeader(chunk: Chunk | undefined): Header {
  if (chunk?.type !== 'IHDR' || chunk.data.length !== 13) throw new PngFault('it has no header');
  const view = viewOf(chunk.data);
  const [depth, colourType, interlace] = [view.getUint8(8), view.getUint8(9), view.getUint8(12)];
  const colour = COLOUR_TYPES[colourType];
  if (!colour?.depths.includes(depth) || view.getUint16(10) !== 0 || interlace > 1) {
    throw new PngFault('its header names a pixel format that does not exist');
  }
  const size = { width: view.getUint32(0), height: view.getUint32(4) };
  return { ...size, depth, colourType, bitsPerPixel: depth * colour.channels, interlaced: interlace === 1 };
}

/**
 * fast-png inflates without a limit, colour profiles too, and misreads interlacing below 8 bits. So it is given each
 * pass as a plain PNG of its own, made of nothing but checked pixels and their colours.
 */
function readPixels(header: Header, chunks: readonly Chunk[]): FingerprintImage {
  const { width, height, depth, colourType } = header;
  const passes = (header.interlaced ? ADAM7 : WHOLE).map((grid) => {
    const [columns, rows] = [Math.ceil((width - grid[0]) / grid[2]), Math.ceil((height - grid[1]) / grid[3])];
    return { grid, columns, rows, length: rows * (1 + Math.ceil((columns * header.bitsPerPixel) / 8)) };
  });
  const stream = concatBytes(chunks.filter(({ type }) => type === 'IDAT').map(({ data }) => data));
  const expected = passes.reduce((sum, { length }) => sum + length, 0);
  let rest = inflateExactly(stream, expected);
  const colours = ['PLTE', 'tRNS'].flatMap((name) => chunks.find(({ type }) => type === name) ?? []);
  if (colours.some(({ data }) => data.length > 3 * 256)) throw new PngFault('its palette is too long');

  const pixels = new Uint8Array(width * height);
  for (const { grid, columns, rows, length } of passes) {
    const [left, top, across, down] = grid;
    const head = concatBytes([uint32(columns), uint32(rows), Uint8Array.of(depth, colourType, 0, 0, 0)]);
    const body = zlibSync(rest.subarray(0, length), { level: 0 });
    const pass = decode(writeChunks([{ type: 'IHDR', data: head }, ...colours, { type: 'IDAT', data: body }]));
    for (let i = 0; i < columns * rows; i++) {
      const [x, y] = [left + (i % columns) * across, top + Math.floor(i / columns) * down];
      pixels[y * width + x] = greyAt(pass, i, colourType === INDEXED);
    }
    rest = rest.subarray(length);
  }
  return { width, height, pixels };
}

function greyAt(pass: DecodedPng, i: number, indexed: boolean): number {
  const { width, data, depth, channels, palette, transparency } = pass;
  // Below 8 bits, each row is padded to a whole byte.
  const padding = Math.floor(i / width) * ((8 * Math.ceil((width * depth) / 8)) / depth - width);
  const samples =
    depth < 8 ? [packedAt(data, i + padding, depth)] : [...data.subarray(i * channels, (i + 1) * channels)];
  if (indexed) {
    const colour = palette?.[samples[0] ?? 0];
    if (colour === undefined) throw new PngFault('a pixel is missing from its palette');
    return greyOf(colour);
  }
  if (transparency && samples.every((sample, channel) => sample === transparency[channel])) return 255;
  const levels = samples.map((sample) => (sample * 255) / (2 ** depth - 1));
  return greyOf(channels === 2 ? [levels[0], levels[0], levels[0], levels[1]] : levels);
}
