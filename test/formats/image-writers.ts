// Writers of the layouts that the library reads but does not write, from the two formats' specifications.
import { crc32, deflateSync } from 'node:zlib';

export const SIDE = 192;
type Samples = (x: number, y: number) => number[];

const upTo = (length: number) => [...Array(length).keys()];

/** `flatMap` is much slower. */
const joined = (lists: number[][]) => ([] as number[]).concat(...lists);

function pack(values: number[], depth: number) {
  const bytes = Buffer.alloc(Math.ceil((values.length * depth) / 8));
  values.forEach((value, i) => {
    if (depth === 16) bytes.writeUInt16BE(value, 2 * i);
    else bytes[(i * depth) >> 3] |= value << (8 - depth - ((i * depth) % 8));
  });
  return bytes;
}

export function chunk(type: string, data: Uint8Array | number[]) {
  const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), Buffer.from(data), Buffer.alloc(4)]);
  bytes.writeUInt32BE(data.length);
  bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
  return bytes;
}

const ADAM7 = ['16462646', '77777777', '56565656', '77777777', '36463646', '77777777', '56565656', '77777777'];

export function png(
  samples: Samples,
  {
    depth = 8,
    colourType = 0,
    interlaced = false,
    size = [SIDE, SIDE],
    extra = [] as Buffer[],
    stream = undefined as Buffer | undefined,
  } = {},
) {
  const columns = upTo(size[0]);
  const lines = [...(interlaced ? '1234567' : '1')].flatMap((pass) =>
    upTo(size[1])
      .map((y) => joined(columns.filter((x) => !interlaced || ADAM7[y % 8][x % 8] === pass).map((x) => samples(x, y))))
      .flatMap((line) => (line.length > 0 ? [Buffer.of(0), pack(line, depth)] : [])),
  );
  const header = Buffer.from([...Buffer.alloc(8), depth, colourType, 0, 0, Number(interlaced)]);
  header.writeUInt32BE(size[0], 0);
  header.writeUInt32BE(size[1], 4);
  const data = chunk('IDAT', stream ?? deflateSync(Buffer.concat(lines)));
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', header),
    ...extra,
    data,
    chunk('IEND', []),
  ]);
}

/** `samples` gives a palette index, or a pixel's bytes in file order. */
export function bmp(
  samples: Samples,
  { depth = 8, infoBytes = 40, topDown = false, palette = [] as number[], masks = [] as number[] } = {},
) {
  const info = Buffer.alloc(Math.max(infoBytes, masks.length > 0 ? 52 : 0));
  info.writeUInt32LE(infoBytes);
  if (infoBytes === 12) [SIDE, SIDE, 1, depth].forEach((value, i) => info.writeUInt16LE(value, 4 + 2 * i));
  else
    [SIDE, topDown ? -SIDE : SIDE, 1 + (depth << 16), masks.length > 0 ? 3 : 0].forEach((value, i) =>
      info.writeInt32LE(value, 4 + 4 * i),
    );
  masks.forEach((mask, i) => info.writeUInt32LE(mask, 40 + 4 * i));
  const table = Buffer.from(palette.flatMap((grey) => (infoBytes === 12 ? [grey, grey, grey] : [grey, grey, grey, 0])));
  const lines = upTo(SIDE).map((y) => pack(joined(upTo(SIDE).map((x) => samples(x, y))), Math.min(depth, 8)));
  const file = Buffer.concat([
    Buffer.from('BM'),
    Buffer.alloc(12),
    info,
    table,
    ...(topDown ? lines : lines.reverse()),
  ]);
  file.writeUInt32LE(file.length, 2);
  file.writeUInt32LE(14 + info.length + table.length, 10);
  return file;
}

/** A BMP with RLE. `codes` are its bytes after the palette, from the bottom row up. */
export function rleBmp(codes: number[], depth: 4 | 8, palette: number[]) {
  const plain = bmp(() => [0], { depth, palette });
  const file = Buffer.concat([plain.subarray(0, plain.readUInt32LE(10)), Buffer.from(codes)]);
  file.writeUInt32LE(depth === 8 ? 1 : 2, 30);
  return file;
}

/** Each row gives five pixels one by one, then the rest as short runs. */
export function rleCodes(samples: Samples, depth: 4 | 8) {
  const rows = upTo(SIDE).map((y) => {
    const row = joined(upTo(SIDE).map((x) => samples(x, y)));
    const runs = row.slice(5).flatMap((value) => [1, value << (8 - depth)]);
    return [0, 5, ...pack(row.slice(0, 5), depth), 0, ...runs, 0, 0];
  });
  return [...rows.reverse().flat(), 0, 1];
}

/** Slanted ridges, in the 16 greys that 4 bits can hold. */
export function ridges(width: number, height: number) {
  const greyAt = (i: number) => 17 * Math.round(7.5 + 7.5 * Math.sin((i % width) * 0.6 + Math.floor(i / width) * 0.3));
  return { width, height, pixels: Uint8Array.from(upTo(width * height), greyAt) };
}
