import { expect } from 'chai';
import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { encodeBmp } from '../../lib/formats/bmp.js';
import { MAX_FILE_BYTES } from '../../lib/formats/limits.js';
import { parseTemplate } from '../../lib/formats/template-file.js';
import { accepted, ENCODINGS, noise, refused } from './samples.js';

const template = noise(496);
const padded = (byte: number) => byte.toString(16).padStart(2, '0');
const short = (byte: number) => byte.toString(16).toUpperCase();
const prefixed = (byte: number) => `0x${short(byte)}`;
const rows = (bytes: Uint8Array, spell: (byte: number) => string, gap: string, end = '\n') =>
  Array.from(bytes, (byte, i) => spell(byte) + (i % 16 === 15 ? end : gap)).join('');
const hiLink = (bytes: Uint8Array, length = bytes.length) =>
  Uint8Array.of(0x48, 0x4c, 0x4b, 1, 0, 9, length >> 8, length, ...bytes);

const FORMS: Record<string, (bytes: Uint8Array) => string> = {
  'a Python list': (b) => `[${b.join(', ')}]\n`,
  'a named bytearray': (b) => `# Zoë's thumb (left\nthumb_1 = bytearray([${b.join(',')}])  # 指纹\n`,
  'a Python 2 list of longs': (b) => `[${b.join('L, ')}L]`,
  'decimal rows': (b) => rows(b, String, ' '),
  'one hex string': (b) => Buffer.from(b).toString('hex'),
  'a named hex string': (b) => `data = "0x${Buffer.from(b).toString('hex').toUpperCase()}"\n`,
  'a wrapped hex string': (b) => rows(b, padded, ''),
  'hex rows': (b) => rows(b, padded, ' '),
  'hex rows with no leading zeros': (b) => rows(b, short, '\t'),
  'hex rows with 0x and commas': (b) => rows(b, prefixed, ', ', ',\n'),
  'hex rows in colour': (b) => rows(b, (byte) => `\x1b[1;32m${padded(byte)}\x1b[0m`, ' '),
  'hex with dashes': (b) => Array.from(b, padded).join('-'),
  'hex with a Ctrl-Z after it': (b) => `${rows(b, padded, ' ')}\x1a`,
  'a C array': (b) =>
    `#include <stdint.h>\n/* slot 3,\n {left} */\nconst uint8_t finger[${b.length}] PROGMEM = {\n${rows(b, prefixed, ', ', ', // row\n')}\n};\nunsigned int finger_len = ${b.length};\n`,
};

describe('parseTemplate', () => {
  for (const [form, write] of Object.entries(FORMS)) {
    it(`reads ${form} at any size, in any encoding`, () => {
      for (const [name, encode] of Object.entries(ENCODINGS)) {
        for (const bytes of [496, 512, 810].map((size) => noise(size, name))) {
          expect(accepted(parseTemplate(encode(write(bytes)))), name).to.eql(bytes);
        }
      }
    });

    it(`refuses a packet dump as ${form}`, () => {
      const dump = Uint8Array.of(0xef, 1, 255, 255, 255, 255, ...noise(506));
      expect(refused(parseTemplate(write(dump)))).to.match(/packet dump/);
    });
  }

  it('reads a Hi-Link file', () => expect(accepted(parseTemplate(hiLink(template)))).to.eql(template));

  it('reads raw bytes as raw, whatever they start like and however they are padded', () => {
    const starts = ['', '\xff\xfe', '\xfe\xff', '\xef\xbb\xbf', '[3, 1, 90, ', '# 03 01', 'BM', '{"', '0\x003\x00'];
    const sizes = fc.constantFrom(496, 512, 640, 768, 810, 1536, 4096);
    fc.assert(
      fc.property(
        sizes,
        fc.constantFrom(...starts),
        fc.nat(),
        fc.integer({ min: 64, max: 900 }),
        (size, start, seed, used) => {
          const raw = noise(size, seed).fill(seed % 2 ? 0 : 255, used);
          raw.set(Buffer.from(start, 'latin1'));
          expect(accepted(parseTemplate(raw))).to.eql(raw);
        },
      ),
      { seed: 1, numRuns: 300 },
    );
  });

  it('reads text as text when its length is a size of template', () => {
    expect(accepted(parseTemplate(Buffer.from(rows(noise(512), padded, ' '))))).to.eql(noise(512));
    expect(refused(parseTemplate(Buffer.from(Buffer.from(noise(248)).toString('hex'))))).to.match(/248 bytes/);
    for (const text of ['Not found. '.repeat(99), '指纹'.repeat(128), `\x1b${rows(template, padded, ' ')}`]) {
      expect(refused(parseTemplate(Buffer.from(text).subarray(0, 768)))).to.match(/line 1/);
    }
  });

  it('refuses every file that is cut short of 496 bytes', () => {
    for (let size = 1; size < 496; size++) {
      expect(refused(parseTemplate(template.subarray(0, size)))).to.be.a('string');
      expect(refused(parseTemplate(`[${template.subarray(0, size).join()}]`))).to.contain(`${size} byte`);
    }
  });

  const list = `[${template.join(', ')}]`;
  const withOffsets = rows(noise(512), padded, ' ').replace(/^(?=.)/gm, (_, at) => `${String(at).padStart(8, '0')} `);
  const faults: [string, Uint8Array | string, RegExp][] = [
    ['nothing', new Uint8Array(), /empty/],
    ['only a comment', '// nothing\n', /empty/],
    ['an empty list', '[]', /empty/],
    ['zeros', new Uint8Array(496), /blank/],
    ['zeros as text', '00 '.repeat(496), /blank/],
    ['erased flash', new Uint8Array(512).fill(255), /blank/],
    ['digits of either base', '10 23 '.repeat(248), /both decimal and hex/],
    ['numbers that C reads as octal', `{${'010, 9, '.repeat(248)}}`, /leading zero/],
    ['words of either byte order', '0301 5a00 '.repeat(124), /either order/],
    ['joined bytes with no leading zeros', rows(noise(512), short, ''), /ambiguous/],
    ['offsets', withOffsets, /offsets|ambiguous/],
    ['an odd number of digits', FORMS['one hex string'](template).slice(1), /odd number/],
    ['a number over 255', `[1,\n2, 256, ${template.subarray(3).join()}]`, /Item 2 on line 2 is not a byte/],
    ['a negative number', `[-1, ${template.subarray(1).join()}]`, /Item 1 on line 1/],
    ['a list that is not closed', list.slice(0, -1), /cut short/],
    ['a comment that is not closed', `${rows(template, padded, ' ')} /* 01 02`, /never closed/],
    ['two lists', `${list}\n${list}`, /more than one/],
    ['a short C array', `uint8_t f[512] = {${template.join()}};`, /declares 512 bytes but holds 496/],
    ['a short Hi-Link file', hiLink(noise(504), 512), /declares 512 bytes but holds 504/],
    ['half a Hi-Link header', hiLink(template).subarray(0, 6), /header/],
    ['a raw packet dump', Uint8Array.of(...noise(506), 0xef, 1, 255, 255, 255, 255), /packet dump/],
    ['a log of packets', 'RX: EF 1 FF FF FF FF 2 0 82', /packet dump/],
    ['a backup', readFileSync(new URL('fixtures/backup-v1.json', import.meta.url)), /is a backup/],
    ['an image', encodeBmp({ width: 192, height: 192, pixels: noise(192 * 192) }), /BMP image/],
    ['too large a file', new Uint8Array(MAX_FILE_BYTES.template + 1), /over 1 MiB/],
  ];
  for (const [name, file, cause] of faults) {
    it(`refuses ${name}`, () => expect(refused(parseTemplate(file))).to.match(cause));
  }

  it('refuses the longest run of any one token without hanging', () => {
    for (const token of [' ', '\n', '[', '[]', '[1] ', '/*', '0', 'a ', 'ef ', '=', '\x1b', '239,']) {
      const run = token.repeat((MAX_FILE_BYTES.template - 4096) / token.length);
      expect(refused(parseTemplate(`${run}!`))).to.be.a('string');
      expect(refused(parseTemplate(`${run}[${'1,'.repeat(20)}]`))).to.be.a('string');
    }
  });
});
