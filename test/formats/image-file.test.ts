import bmpJs from 'bmp-js';
import { expect } from 'chai';
import fc from 'fast-check';
import { deflateSync } from 'node:zlib';
import { PNG } from 'pngjs';
import { encodeBmp } from '../../lib/formats/bmp.js';
import { parseImage } from '../../lib/formats/image-file.js';
import { MAX_FILE_BYTES } from '../../lib/formats/limits.js';
import { encodePng } from '../../lib/formats/png.js';
import { IMAGE_SIZES } from '../../lib/protocol/image.js';
import { bmp, chunk, png, ridges, rleBmp, rleCodes, SIDE } from './image-writers.js';
import { accepted, noise, refused } from './samples.js';

const imageOf = (width: number, height: number) => ({ width, height, pixels: noise(width * height) });
const image = imageOf(SIDE, SIDE);
const grey = (x: number, y: number) => image.pixels[y * SIDE + x];
const level = (depth: number) => (x: number, y: number) => [grey(x, y) >> (8 - depth)];
const levels = (depth: number) => Array.from({ length: 2 ** depth }, (_, i) => (i * 255) / (2 ** depth - 1));
const fromPalette = (palette: number[]) => (value: number) => palette[Math.floor((value * palette.length) / 256)];

/** Compares by position, since a diff of two whole images is too long to read. */
function expectPixels(file: Uint8Array, expected = (value: number) => value) {
  const { width, height, pixels } = accepted(parseImage(file));
  expect([width, height, pixels.length]).to.eql([SIDE, SIDE, SIDE * SIDE]);
  expect(pixels.findIndex((pixel, i) => pixel !== expected(image.pixels[i]))).to.equal(-1);
}

describe('writing images', () => {
  const decoders = [
    ['PNG', encodePng, (file: Uint8Array) => PNG.sync.read(Buffer.from(file))],
    ['BMP', encodeBmp, (file: Uint8Array) => bmpJs.decode(Buffer.from(file))],
  ] as const;
  for (const [name, encode, decode] of decoders) {
    it(`writes a ${name} in which another decoder finds the same pixels`, () => {
      for (const original of [image, imageOf(256, 288), imageOf(5, 3)]) {
        const { width, height, data } = decode(encode(original));
        expect({ width, height, pixels: Uint8Array.from(data).filter((_, i) => i % 4 === 1) }).to.eql(original);
      }
    });

    it(`reads its own ${name} back, also from the middle of a buffer`, () => {
      const file = Buffer.concat([Buffer.alloc(3), encode(imageOf(256, 288))]).subarray(3);
      expect(accepted(parseImage(file))).to.eql(imageOf(256, 288));
    });

    it(`writes no ${name} of pixels that do not fill the size`, () => {
      expect(() => encode({ ...image, height: 191 })).to.throw(/192 × 191/);
    });
  }
});

describe('reading a PNG', () => {
  for (const interlaced of [false, true]) {
    const layout = interlaced ? 'interlaced' : 'plain';
    for (const depth of [1, 2, 4, 8]) {
      it(`reads ${layout} grey and palette pixels of ${depth} bits`, () => {
        expectPixels(png(level(depth), { depth, interlaced }), fromPalette(levels(depth)));
        const palette = levels(depth).reverse();
        const extra = [
          chunk(
            'PLTE',
            palette.flatMap((value) => [value, value, value]),
          ),
        ];
        expectPixels(png(level(depth), { depth, interlaced, colourType: 3, extra }), fromPalette(palette));
      });
    }
    for (const depth of [8, 16]) {
      it(`reads ${layout} colour and alpha of ${depth} bits, over white`, () => {
        const write = (colourType: number, samples: (value: number) => number[]) =>
          png((x, y) => samples(grey(x, y)).map((s) => (depth === 16 ? s * 257 : s)), {
            depth,
            interlaced,
            colourType,
          });
        expectPixels(write(0, (v) => [v]));
        expectPixels(write(2, (v) => [v, v, v]));
        expectPixels(write(4, (v) => [0, 255 - v]));
        expectPixels(write(6, (v) => [0, 0, 0, 255 - v]));
      });
    }
  }

  it('reads every size, also where an interlaced row ends inside a byte', () => {
    for (const { width, height } of IMAGE_SIZES) {
      const file = png(level(1), { depth: 1, interlaced: true, size: [width, height] });
      const pixels = new Uint8Array(width * height).map((_, i) => 255 * level(1)(i % width, Math.floor(i / width))[0]);
      expect(Buffer.compare(accepted(parseImage(file)).pixels, pixels), `${width}`).to.equal(0);
    }
  });

  it('turns a transparent grey or palette entry white', () => {
    expectPixels(png(level(8), { extra: [chunk('tRNS', [0, 9])] }), (value) => (value === 9 ? 255 : value));
    const extra = [chunk('PLTE', [0, 0, 0, 0, 0, 0]), chunk('tRNS', [0])];
    expectPixels(png(level(1), { depth: 1, colourType: 3, extra }), fromPalette([255, 0]));
  });

  it('weighs colours as the eye does', () =>
    expectPixels(
      png(() => [255, 0, 0], { colourType: 2 }),
      () => 76,
    ));

  it("reads another encoder's filtered rows", () => {
    const data = Buffer.from([...image.pixels].flatMap((value) => [value, value, value, 255]));
    expectPixels(PNG.sync.write(Object.assign(new PNG({ width: SIDE, height: SIDE }), { data })));
  });

  it('never opens a colour profile or a second header', () => {
    expectPixels(png(level(8), { extra: [chunk('iCCP', noise(99)), chunk('IHDR', Buffer.alloc(13, 0x7f))] }));
  });

  it('refuses any change of one byte', () => {
    const file = encodePng(image);
    fc.assert(
      fc.property(fc.nat(file.length - 1), (at) => void refused(parseImage(file.with(at, file[at] ^ 0x10)))),
      { seed: 1 },
    );
  });
});

describe('reading a BMP', () => {
  for (const depth of [1, 4, 8]) {
    it(`honours a palette of ${depth} bits under every header`, () => {
      const palette = levels(depth).reverse();
      for (const infoBytes of [12, 40, 108, 124]) {
        expectPixels(bmp(level(depth), { depth, infoBytes, palette }), fromPalette(palette));
      }
    });
  }

  for (const depth of [4, 8] as const) {
    it(`reads RLE of ${depth} bits`, () => {
      expectPixels(rleBmp(rleCodes(level(depth), depth), depth, levels(depth)), fromPalette(levels(depth)));
    });
  }

  it('alternates the two pixels of a 4-bit run, and gives skipped pixels the first colour', () => {
    const { pixels } = accepted(parseImage(rleBmp([0, 2, 1, SIDE - 1, 3, 0x12, 0, 1], 4, levels(4))));
    expect([...pixels.subarray(0, 5)]).to.eql([0, 17, 34, 17, 0]);
  });

  it('reads colour top-down and bottom-up', () => {
    for (const topDown of [true, false]) expectPixels(bmp((x, y) => Array(3).fill(grey(x, y)), { depth: 24, topDown }));
    expectPixels(
      bmp(() => [0, 0, 255], { depth: 24 }),
      () => 76,
    );
  });

  it('takes a fourth byte for padding unless a mask makes it alpha', () => {
    expectPixels(bmp((x, y) => [...Array(3).fill(grey(x, y)), 0], { depth: 32 }));
    const masks = [0xff0000, 0xff00, 0xff, 0xff000000];
    expectPixels(bmp((x, y) => [0, 0, 0, 255 - grey(x, y)], { depth: 32, infoBytes: 124, masks }));
  });

  it('follows bit fields', () => {
    expectPixels(
      bmp((x, y) => [9, ...Array(3).fill(grey(x, y))], { depth: 32, masks: [0xff000000, 0xff0000, 0xff00] }),
    );
    expectPixels(
      bmp(() => [0xe0, 0x07], { depth: 16, masks: [0xf800, 0x07e0, 0x001f] }),
      () => 150,
    );
  });

  it('never throws on a damaged header', () => {
    const file = encodeBmp(image);
    fc.assert(
      fc.property(fc.nat(53), fc.nat(255), (at, byte) => {
        const result = parseImage(file.with(at, byte));
        if (result._tag === 'Left') refused(result);
        else expect(result.right.pixels).to.have.length(SIDE * SIDE);
      }),
      { seed: 1 },
    );
  });
});

describe('reading raw pixels', () => {
  for (const { width, height } of IMAGE_SIZES) {
    it(`reads ${width} × ${height} at 4 and 8 bits`, () => {
      const { pixels } = ridges(width, height);
      const packed = pixels.slice(pixels.length / 2).map((_, i) => (pixels[2 * i] & 0xf0) | (pixels[2 * i + 1] >> 4));
      for (const file of [pixels, packed]) {
        const read = accepted(parseImage(file));
        expect([read.width, read.height, Buffer.compare(read.pixels, pixels)]).to.eql([width, height, 0]);
      }
    });
  }
});

describe('parseImage', () => {
  const withStream = (length: number) => png(level(8), { stream: deflateSync(Buffer.alloc(length)) });
  const faults: [string, () => Uint8Array, RegExp][] = [
    ['nothing', () => new Uint8Array(), /empty/],
    ['a template', () => noise(496), /not a PNG or BMP/],
    ['a JPEG', () => Uint8Array.of(0xff, 0xd8, 0xff, 0xe0), /JPEG/],
    [
      'a PNG of the wrong size, by its header',
      () => png(level(8), { size: [5000, 1] }).subarray(0, 33),
      /5000 × 1.*192 × 192 or 256 × 288/,
    ],
    ['a BMP of the wrong size, by its header', () => encodeBmp(imageOf(288, 256)).subarray(0, 54), /288 × 256/],
    ['half a PNG', () => encodePng(image).subarray(0, 9000), /cut short/],
    ['half a BMP', () => encodeBmp(image).subarray(0, 9000), /cut short/],
    ['a PNG that inflates too far', () => withStream(50_000_000), /more pixels/],
    ['a PNG that lacks a pixel', () => withStream(SIDE * (SIDE + 1) - 1), /fewer pixels/],
    ['a PNG with no palette', () => png(level(8), { colourType: 3 }), /palette/],
    ['a BMP with a short palette', () => bmp(level(8), { palette: [0, 255] }), /palette/],
    ['a BMP that holds a JPEG', () => encodeBmp(image).with(30, 4), /method 4/],
    ['RLE that is cut short', () => rleBmp([192, 0, 0, 0], 8, levels(8)), /cut short/],
    ['RLE that runs over a row', () => rleBmp([193, 0, 0, 1], 8, levels(8)), /leaves the picture/],
    ['raw pixels of either layout', () => noise(SIDE * SIDE), /ambiguous/],
    ['text of the length of raw pixels', () => Buffer.alloc(18_432, 'a1 '), /is text/],
    ['too large a file', () => new Uint8Array(MAX_FILE_BYTES.image + 1), /over 16 MiB/],
  ];
  for (const [name, file, cause] of faults) {
    it(`refuses ${name}`, () => expect(refused(parseImage(file()))).to.match(cause));
  }
});
