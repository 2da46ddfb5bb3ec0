// Writers of the layouts that the library reads but does not write, from the two formats' specifications.
import { crc32, deflateSync } from 'node:zlib';

export const SIDE = 192;
type Samples = (x: number, y: number) => number[];

const upTo = (length: number) => Array.from({ length }, (_, i) => i);

function pack(values: number[], depth: number) {
  const bytes = Buffer.alloc((values.length * depth) / 8);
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
    side = SIDE,
    extra = [] as Buffer[],
    stream = undefined as Buffer | undefined,
  } = {},
) {
  const lines = [...(interlaced ? '1234567' : '1')].flatMap((pass) =>
    upTo(SIDE)
      .map((y) => upTo(SIDE).flatMap((x) => (!interlaced || ADAM7[y % 8][x % 8] === pass ? samples(x, y) : [])))
      .flatMap((line) => (line.length > 0 ? [Buffer.of(0), pack(line, depth)] : [])),
  );
  const header = Buffer.from([...Buffer.alloc(8), depth, colourType, 0, 0, Number(interlaced)]);
  header.writeUInt32BE(side, 0);
  header.writeUInt32BE(side, 4);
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
  const lines = upTo(SIDE).map((y) =>
    pack(
      upTo(SIDE).flatMap((x) => samples(x, y)),
      Math.min(depth, 8),
    ),
  );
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
