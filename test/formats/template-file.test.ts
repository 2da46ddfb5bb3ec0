import { expect } from 'chai';
import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { gzipSync } from 'node:zlib';
import { encodeBmp } from '../../lib/formats/bmp.js';
import { MAX_FILE_BYTES } from '../../lib/formats/limits.js';
import { parseTemplate } from '../../lib/formats/template-file.js';
import { splitBytes } from '../../lib/protocol/bytes.js';
import { sweep } from '../support/sweep.js';
import { accepted, ENCODINGS, noise, refused } from './samples.js';
import { base64, FORMS, hex, hiLink, padded, repr, rows, short, wrap } from './template-writers.js';

const template = noise(496);

describe('parseTemplate', () => {
  for (const [form, write] of Object.entries(FORMS)) {
    sweep(`reads ${form} at any size, in any encoding`, { short: [496], whole: [256, 496, 502, 512, 810] }, (sizes) => {
      for (const [name, encode] of Object.entries(ENCODINGS)) {
        for (const bytes of sizes.map((size) => noise(size, name))) {
          expect(accepted(parseTemplate(encode(write(bytes)))), name).to.eql(bytes);
        }
      }
    });

    it(`reads ${form} that ends in padding`, () => {
      for (const bytes of [0, 255].map((byte) => noise(1536).fill(byte, 100))) {
        expect(accepted(parseTemplate(write(bytes)))).to.eql(bytes);
      }
    });

    it(`refuses two templates as ${form}`, () => {
      const both = `${write(template)}\n\n${write(noise(496, 1))}`.replace('\x1a', '');
      expect(refused(parseTemplate(both))).to.match(/more than one template/);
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

  it('takes every size from 256 to 4096 bytes, and no other @sweep', () => {
    for (let size = 256; size <= 4096; size++) expect(accepted(parseTemplate(noise(size)))).to.have.length(size);
    expect(refused(parseTemplate(noise(4097)))).to.contain('4097 bytes');
    for (let size = 1; size < 256; size++) {
      expect(refused(parseTemplate(template.subarray(0, size)))).to.be.a('string');
      expect(refused(parseTemplate(`[${template.subarray(0, size).join()}]`))).to.contain(`${size} byte`);
    }
  });

  const list = `[${template.join(', ')}]`;
  const withOffsets = rows(noise(512), padded, ' ').replace(/^(?=.)/gm, (_, at) => `${String(at).padStart(8, '0')} `);
  const npy = Buffer.concat([
    Buffer.from("\x93NUMPY\x01\0v\0{'descr': '|u1', 'shape': (496,)}".padEnd(128), 'latin1'),
    template,
  ]);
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
    ['offsets', withOffsets, /offset|ambiguous/],
    ['an odd number of digits', FORMS['one hex string'](template).slice(1), /odd number/],
    ['a number over 255', `[1,\n2, 256, ${template.subarray(3).join()}]`, /Item 2 on line 2 is not a byte/],
    ['a negative number', `[-1, ${template.subarray(1).join()}]`, /Item 1 on line 1/],
    ['a list that is not closed', list.slice(0, -1), /cut short/],
    ['a comment that is not closed', `${rows(template, padded, ' ')} /* 01 02`, /never closed/],
    ['two lists', `${list}\n${list}`, /more than one/],
    ['a hex string on each line', `${hex(noise(512))}\n${hex(noise(512, 1))}\n`, /more than one template/],
    ['a template in each row of a table', `id,data\n1,${base64(template)}\n2,${base64(template)}`, /more than one/],
    ['hex bytes on each line', `${rows(template, padded, ' ', ' ')}\n`.repeat(3), /more than one template/],
    ['a list above Base64', `${list}\n${wrap(base64(noise(96)), 64)}${hex(template)}`, /more than one/],
    ['an empty cell', rows(template, String, ';').replace(/^\d+/, ''), /Line 1 has an empty cell/],
    ["a spreadsheet's error", rows(template, String, ',').replace(/^\d+/, '#N/A'), /Item 1 on line 1/],
    ['a NumPy array', npy, /is a NumPy/],
    ['a NumPy array in Base64', base64(npy), /holds a NumPy/],
    ['an archive', gzipSync(template), /gzip/],
    ['hex in Base64', btoa(hex(template)), /more text/],
    ['hex with a slip', `${hex(template).slice(1)}O`, /not a byte/],
    ['Base64 that lost a letter', wrap(base64(template), 64).slice(1), /wrapped evenly/],
    ['Base64 above a word', `${wrap(base64(noise(768)), 64)}done`, /word and Base64/],
    ['Base64 that is cut short', base64(template).slice(0, -1), /cut short/],
    ['a string that is cut short', repr(template).slice(0, -9), /cut short/],
    ['a string with a letter that is no byte', repr(template).replace(/'$/, "é'"), /not one byte/],
    ['a printout that leaves bytes out', inspect(template, { maxArrayLength: 300 }), /leaves bytes out/],
    ['a printed Buffer', inspect(Buffer.from(template)), /leaves bytes out/],
    ['a damaged first row', `x${rows(template, padded, ' ')}`, /Item 1 on line 1/],
    ['a remark among the rows', `${rows(template, padded, ' ')}timeout\n01 02`, /Item 1 on line 32/],
    [
      'numbered rows',
      splitBytes(template, 16)
        .map((row, i) => `${i} ${row.join(' ')}`)
        .join('\n'),
      /offset or a count/,
    ],
    ['a slot above a column of bytes', `Slot: 3\n${template.join('\n')}`, /line 1/],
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

  it('refuses the longest run of any one token without hanging @sweep', () => {
    for (const token of [
      ' ',
      '\n',
      '[',
      '[]',
      '[1] ',
      '/*',
      '0',
      'a ',
      'ef ',
      '=',
      '\x1b',
      '239,',
      '"',
      '\\"',
      '"" ',
    ]) {
      const run = token.repeat((MAX_FILE_BYTES.template - 4096) / token.length);
      expect(refused(parseTemplate(`${run}!`))).to.be.a('string');
      expect(refused(parseTemplate(`${run}[${'1,'.repeat(20)}]`))).to.be.a('string');
    }
  });
});
