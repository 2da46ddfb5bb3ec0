import { expect } from 'chai';
import { zipSync } from 'fflate';
import { MAX_LIST_BYTES } from '../../integrations/members/read.js';
import { ENCODINGS, noise } from '../formats/samples.js';
import { LISTS, refusalOf, readList } from './list-samples.js';

const people = (file: Uint8Array | string, options = {}) => readList(file, options).people;
const names = (file: Uint8Array | string, options = {}) => people(file, options).map(({ name }) => name);
const bytes = (text: string) => Buffer.from(text, 'latin1');

describe('reading a member list', () => {
  for (const [form, encode] of Object.entries(ENCODINGS)) {
    it(`reads ${form}`, () => {
      expect(readList(encode(LISTS[0]), {})).to.eql({
        people: [
          {
            line: 2,
            name: 'Jürgen Müller',
            id: '0a1b2c3d4e5f60718293a4b5',
            groups: ['staff', 'cleaners'],
            from: '2026-03-01',
            until: '2027-01-31 18:00',
            suspended: false,
          },
          {
            line: 3,
            name: 'O\'Brien, Zoë "Z"',
            groups: [],
            from: null,
            until: '2027-01-31T18:00:00+01:00',
            suspended: true,
          },
        ],
        ignoredColumns: ['email'],
      });
    });
  }

  it('leaves out a missing column, and gives the default for an empty cell', () => {
    expect(people('name\nAnn')).to.eql([{ line: 2, name: 'Ann' }]);
    for (const row of ['Ann,,,,,', 'Ann', 'Ann, ,;,None,NONE, '])
      expect(people(`name,id,groups,from,until,suspended\n${row}`)).to.eql([
        { line: 2, name: 'Ann', groups: ['default'], from: null, until: null, suspended: false },
      ]);
  });

  for (const [form, text] of Object.entries({
    semicolons: 'name;groups\nLee, Ann;"a;b"',
    tabs: 'x\tname\tgroups\n\tLee, Ann\ta,b',
    bars: 'name|groups\nLee, Ann|a; b',
    'a sep= line': 'sep=:\nname:groups\nLee, Ann:a,b',
    'a title': 'Name,Chess club\n"Members; 2027"\n\nname;groups\nLee, Ann;a,b',
    'empty rows and columns': ',,,\n,name,groups,,\n,,,\n \n,"Lee, Ann",a;b,,,,\n,,,\n\x1a',
    'stray spaces': ' NAME\u00A0, "Groups" \n "Lee,\u00A0Ann\u200B " , a ;\u00A0b;',
    'a title of two lines': '"Phone\n(home)";name;groups\n1;Lee, Ann;a,b',
    'groups on two lines': 'name;groups\nLee, Ann;"a\r\nb"',
    'numbered rows and boxes that wait': 'No;name;groups;suspended\n1;Lee, Ann;a,b;FALSE\n2;;;FALSE\n3.;;;',
    'its header twice': 'name;groups\nLee, Ann;a,b\nname;groups',
    'a Markdown fence': '```csv\nname;groups\n-----\nLee, Ann;a,b\n```',
    'colour codes and padding': 'name;groups\n\x1b[32mLee, Ann\x1b[0m;a,b\0\0',
  })) {
    it(`reads a list with ${form}`, () => {
      expect(people(text).map(({ name, groups }) => [name, groups])).to.eql([['Lee, Ann', ['a', 'b']]]);
    });
  }

  it('keeps the commas, quotes and apostrophes of typed names', () => {
    expect(names(`name\nLee, Ann\nRobert "Bob" Hay\n't Hart`)).to.eql(['Lee, Ann', 'Robert "Bob" Hay', "'t Hart"]);
  });

  it('reads rows that a spreadsheet took for one cell, and quoted whole', () => {
    const rows = ['name,groups,suspended', '"Ann,""a, b"",yes"', 'Bo,a,no', '"Cy,a;b,"', '"Lee, Di, Jr"'];
    expect(people(rows.join('\r\n'))).to.eql([
      { line: 2, name: 'Ann', groups: ['a', 'b'], suspended: true },
      { line: 3, name: 'Bo', groups: ['a'], suspended: false },
      { line: 4, name: 'Cy', groups: ['a', 'b'], suspended: false },
      { line: 5, name: 'Lee, Di, Jr', groups: ['default'], suspended: false },
    ]);
    expect(refusalOf('name,groups\n\n"Ann,""a"')).to.match(/^Line 3: a quote is never closed/);
  });

  it('does not take a name for the mark of a tar archive', () => {
    expect(names(`name${'\n'.repeat(252)}Mustard`)).to.eql(['Mustard']);
  });

  it('counts lines as an editor does', () => {
    const text = 'Club\r\n\r\nname,note\r\nÄnn,"a\r\n\r\nb"\r\n\r\n,\r\nBo,\rCy,\n\n Di,';
    expect(people(text).map(({ line }) => line)).to.eql([4, 9, 10, 12]);
  });

  it('reads yes and no in many languages', () => {
    const read = (words: string) =>
      people(`name;suspended\n${words.replace(/(\S+) ?/g, 'Ann;$1\n')}`).map(({ suspended }) => suspended);
    expect(new Set(read('Yes y TRUE 1 1.0 x ja WAHR oui VRAI sí si VERDADERO ИСТИНА ✔️'))).to.eql(new Set([true]));
    expect(new Set(read('No n FALSE 0 0,0 nein FALSCH non FAUX não FAŁSZ ЛОЖЬ YANLIŞ Hayır'))).to.eql(new Set([false]));
  });

  describe('in a code page', () => {
    it('says that it guessed the Western one', () => {
      const { people, encoding } = readList(bytes('name;fee\nZo\xeb O\x92Neil;5 \x80\nL\x9cuf Gon\xe7alves;\xa35'), {});
      expect([encoding, ...people.map(({ name }) => name)]).to.eql(['windows-1252', 'Zoë O’Neil', 'Lœuf Gonçalves']);
    });

    for (const [encoding, written, name] of [
      ['windows-1250', 'Dvo\xf8\xe1k', 'Dvořák'],
      ['windows-1250', '\xa3ukasz', 'Łukasz'],
      ['windows-1251', '\xc8\xe2\xe0\xed', 'Иван'],
      ['windows-1254', 'Ay\xfee', 'Ayşe'],
      ['macintosh', 'J\x9frgen', 'Jürgen'],
      ['shift_jis', '\x8eR\x93c', '山田'],
      ['gbk', '\xcd\xf5\xce\xb0', '王伟'],
    ]) {
      it(`asks for the encoding of ${name}, and then reads it`, () => {
        const file = bytes(`name\nAnn\n${written}`);
        expect(refusalOf(file)).to.match(/^Line 3: the text is not UTF-8.*`encoding`/);
        expect(readList(file, { encoding })).to.eql({
          people: [
            { line: 2, name: 'Ann' },
            { line: 3, name },
          ],
          ignoredColumns: [],
        });
      });
    }

    it('believes a byte-order mark before `encoding`', () => {
      expect(names(Buffer.from('\uFEFFname\nZoë'), { encoding: 'latin1' })).to.eql(['Zoë']);
      expect(names(Buffer.from('\uFEFFname\nZoë', 'utf16le'), { encoding: 'latin1' })).to.eql(['Zoë']);
    });

    it('refuses an encoding that is unknown or does not fit', () => {
      expect(() => names(bytes('name'), { encoding: 'klingon' })).to.throw('"klingon" is no known encoding.');
      expect(refusalOf(bytes('name\nZo\xeb\n'), { encoding: 'utf8' })).to.include(
        'Line 2: the text is not valid utf-8',
      );
    });
  });

  for (const [what, file, message] of [
    ['an empty file', ' \n,,\n', /^The file is empty/],
    ['a workbook', zipSync({ 'xl/workbook.xml': noise(9) }), /\.xlsx.*CSV UTF-8/],
    ['an old workbook', bytes('\xd0\xcf\x11\xe0\xa1\xb1'), /Office document.*CSV UTF-8/],
    ['arbitrary bytes', noise(4000), /not text.*CSV UTF-8/],
    ['a mix of encodings', bytes('name\nZo\xc3\xab\nZo\xeb'), /^Line 2: the text is not UTF-8/],
    ['a list with no header', '\nAnn,staff', /^Line 2: no column is called "name".*"Ann,staff"/],
    ['a column twice', 'name,Until,until ', /^Line 1: two columns are called "until"/],
    ['a cell too many', 'name,groups,\nAnn,a,b', /^Line 2: the row has more cells.*"b"/],
    ['a second cell under one title', 'name\nAnn,staff', /^Line 2: the row has more cells/],
    ['a file cut off in a quote', 'name\nAnn\n\n"Bo\nCy', /^Line 4: a quote is never closed.*cut off/],
    ['a quote that takes in a row', 'name,note\nAnn,"a\nBo,"b"\nCy,', /^Line 2: a cell goes on/],
    ['text after a closing quote', 'name\n"Bob" Hay', /^Line 2: a cell goes on/],
    ['a row with no name', 'name,groups\n ,staff', /^Line 2: the row has no name/],
    ['a long name', `name\n${'a'.repeat(101)}`, /^Line 2: the name that starts "a{40}" is too long/],
    ['none beside a group', 'name,groups\nAnn,none;staff', /^Line 2: "none;staff" has "none" beside/],
    ['an unknown yes or no', 'name,suspended\nAnn,maybe\x9b', /^Line 2: "maybe\uFFFD" under "suspended"/],
    ['too many rows', `name\n${'Ann\n'.repeat(10_001)}`, /over 10000 rows/],
    ['too many cells', `name${','.repeat(1_000_001)}x`, /over 1000000 cells/],
    ['too many bytes', new Uint8Array(MAX_LIST_BYTES + 1), /over 8 MiB/],
  ] as const) {
    it(`refuses ${what}`, () => {
      expect(refusalOf(file)).to.match(message);
    });
  }

  it('reads the longest list, however many empty rows follow it', () => {
    expect(people(`name,groups\n${'Ann,a\n'.repeat(10_000)}${',\r\n'.repeat(1_000_000)}`)).to.have.length(10_000);
  });
});
