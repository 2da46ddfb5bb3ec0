import { expect } from 'chai';
import fc from 'fast-check';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { checkBackup, formatBackup, parseBackup } from '../../lib/formats/backup.js';
import { MAX_FILE_BYTES } from '../../lib/formats/limits.js';
import { encodePng } from '../../lib/formats/png.js';
import { accepted, ENCODINGS, noise, refused } from './samples.js';

const fixture = readFileSync(new URL('fixtures/backup-v1.json', import.meta.url), 'utf8');
const backup = {
  parameters: { capacity: 1700, securityLevel: 3, address: 0xffffffff, packetSize: 128, baudRate: 57600 },
  templates: [0, 7, 1699].map((slot) => ({ slot, data: noise(496, slot) })),
  notepad: noise(512, 'notepad'),
  unreadable: 0,
};

function edited(edit) {
  const json = JSON.parse(fixture);
  edit(json);
  return JSON.stringify(json);
}

describe('backup files', () => {
  for (const [name, encode] of Object.entries(ENCODINGS)) {
    it(`reads version 1 as ${name}`, () => expect(accepted(parseBackup(encode(fixture)))).to.eql(backup));
  }

  it('writes version 1', () => expect(JSON.parse(formatBackup(backup))).to.eql(JSON.parse(fixture)));

  it('has the checksum that the docs describe', () => {
    const { parameters, unreadable, notepad, templates, sha256 } = JSON.parse(formatBackup(backup));
    const content = JSON.stringify({ parameters, unreadable, notepad, templates });
    expect(sha256).to.equal(createHash('sha256').update(content).digest('hex'));
  });

  it('reads a file whose keys and templates were reordered and whose hex is upper case', () => {
    const resaved = JSON.parse(fixture, (key, value) => {
      if (typeof value === 'string') return key === 'format' ? value : value.toUpperCase();
      if (Array.isArray(value)) return value.reverse();
      return typeof value === 'object' ? Object.fromEntries(Object.entries(value).reverse()) : value;
    });
    expect(accepted(parseBackup(JSON.stringify(resaved, null, '\t')))).to.eql(backup);
  });

  it('never writes a field that it does not know, such as a password', () => {
    const leaky = { ...backup, password: 1, parameters: { ...backup.parameters, password: 1 } };
    expect(formatBackup(leaky)).not.to.contain('password');
  });

  it('reads back an empty library, and a full one of the largest templates in UTF-16 @sweep', () => {
    const empty = { ...backup, templates: [], unreadable: 2 };
    expect(accepted(parseBackup(formatBackup(empty)))).to.eql(empty);
    const templates = Array.from({ length: 1700 }, (_, slot) => ({ slot, data: noise(4096, slot) }));
    const file = Buffer.from(formatBackup({ ...backup, templates }), 'utf16le');
    expect(file.length).to.be.below(MAX_FILE_BYTES.backup / 4);
    const read = accepted(parseBackup(file)).templates;
    expect(read.filter(({ slot, data }) => Buffer.compare(data, templates[slot].data) === 0)).to.have.length(1700);
  });

  it('reads back the most templates that a backup can hold @sweep', () => {
    const data = noise(256);
    const templates = Array.from({ length: 0xffff }, (_, slot) => ({ slot, data }));
    const file = formatBackup({ ...backup, parameters: { ...backup.parameters, capacity: 0xffff }, templates });
    expect(accepted(parseBackup(file)).templates).to.have.length(0xffff);
  });

  it('never reads a changed character as another backup', () => {
    fc.assert(
      fc.property(fc.nat(fixture.length - 1), fc.constantFrom(...'0123456789abcdef", \x1b'), (at, character) => {
        const result = parseBackup(fixture.slice(0, at) + character + fixture.slice(at + 1));
        if (result._tag === 'Right') expect(result.right).to.eql(backup);
        else expect(refused(result)).not.to.match(/[\da-f]{12}/);
      }),
      { seed: 1, numRuns: 300 },
    );
  });

  const faults: [string, Uint8Array | string, RegExp][] = [
    ['nothing', ' \n', /empty/],
    ['half a file', fixture.slice(0, 2000), /cut short/],
    ['other JSON', '[1, 2]', /not a backup/],
    ['a template', noise(496), /not a backup/],
    ['an image', encodePng({ width: 1, height: 1, pixels: noise(1) }), /PNG image/],
    ['a newer version', '{"format": "r301t-backup", "version": 2}', /version 2, newer/],
    ['no checksum', edited((json) => delete json.sha256), /checksum is missing/],
    ['swapped slots', edited(({ templates: [a, b] }) => ([a.slot, b.slot] = [b.slot, a.slot])), /checksum/],
    ['a lost template', edited((json) => json.templates.pop()), /checksum/],
    ['a changed count', edited((json) => (json.unreadable = 1)), /checksum/],
    ['bad hex', edited((json) => (json.templates[1].data += 'zz')), /templates\[1\]\.data must be 256 to 4096 bytes/],
    ['a flood of values', `[${'{},'.repeat(250_000)}{}]`, /over 250000 commas and opening brackets/],
    ['deep nesting', '['.repeat(250_001), /over 250000 commas and opening brackets/],
    ['the deepest nesting that is parsed', '['.repeat(250_000) + ']'.repeat(250_000), /not a backup/],
    ['too large a file', new Uint8Array(MAX_FILE_BYTES.backup + 1), /over 128 MiB/],
  ];
  for (const [name, file, cause] of faults) {
    it(`refuses ${name}`, () => expect(refused(parseBackup(file))).to.match(cause));
  }
});

describe('checkBackup', () => {
  const [first] = backup.templates;

  it('sorts the templates of a copy', () => {
    const templates = backup.templates.toReversed();
    expect(accepted(checkBackup({ ...backup, templates }))).to.eql(backup);
    expect(templates[0].slot).to.equal(1699);
  });

  const faults: [unknown, RegExp][] = [
    [null, /it must be an object/],
    [{ ...backup, parameters: undefined }, /parameters is missing/],
    [{ ...backup, templates: [first, first] }, /slot 0 appears twice/],
    [{ ...backup, templates: [{ ...first, slot: 1700 }] }, /slot 1700 is beyond/],
    [{ ...backup, templates: [{ ...first, slot: 0.5 }] }, /slot must be a whole number/],
    [{ ...backup, templates: [{ slot: 0, data: noise(255) }] }, /256 to 4096 bytes/],
    [{ ...backup, notepad: [...backup.notepad] }, /notepad must be 512 bytes in a Uint8Array/],
  ];
  for (const [value, cause] of faults) {
    it(`says "${cause.source}"`, () => expect(refused(checkBackup(value), 'invalid-argument')).to.match(cause));
  }

  it('keeps formatBackup from writing a file that would not open', () => {
    expect(() => formatBackup({ ...backup, templates: [first, first] })).to.throw(/twice/);
  });
});
