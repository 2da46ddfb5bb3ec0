import { expect } from 'chai';
import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { Name } from '../../lib/people/name.js';
import { sweep } from '../support/sweep.js';
import { DATES, listed, formatList, readList } from './list-samples.js';

const awkward = fc.constantFrom(
  ...'=+-@＝\'" \t\r\n\0,;|\u00A0\u200B\uFEFF\x1a1eé😀',
  'name',
  'sep=',
  '---',
  '\x1b[0m',
);
const text = fc.string({ unit: fc.oneof(awkward, awkward, fc.string({ unit: 'binary', maxLength: 1 })) });
const date = fc.constantFrom(null, ...Object.values(DATES));
const person = fc.record(
  {
    name: text.filter(Name.is),
    id: fc.oneof(fc.stringMatching(/^[\da-f]{24}$/), fc.stringMatching(/^\d\d[\de]\d{21}$/)),
    groups: fc.array(text.map((name) => name.replace(/[,;\r\n]/g, '').trim()).filter(Boolean), { maxLength: 3 }),
    from: date,
    until: date,
    suspended: fc.boolean(),
  },
  { noNullPrototype: true },
);
const forLists = (numRuns: number, check: (people: Parameters<typeof formatList>[0]) => void) =>
  fc.assert(fc.property(fc.array(person, { maxLength: 5 }), check), { seed: 301, numRuns });

describe('writing a member list', () => {
  it('writes what Excel opens as it is meant', () => {
    const zoe = { id: `12e${'3'.repeat(21)}`, name: 'Zoë', groups: ['a', 'b'], from: null, until: '2027-01-31 00:00' };
    const odd = { id: 'ab', name: '=1;=2', groups: [], from: '2027-01-01', until: null };
    expect(
      formatList([
        { ...zoe, suspended: false },
        { ...odd, suspended: true },
      ]).split('\r\n'),
    ).to.eql([
      '\uFEFFname,id,groups,from,until,suspended',
      `Zoë,'12e333333333333333333333,"a, b",,2027-01-31 00:00,no`,
      `"'=1;=2",ab,none,2027-01-01,,yes`,
      '',
    ]);
  });

  sweep('reads back unchanged', { short: 50, whole: 500 }, (count) => {
    forLists(count, (people) => {
      for (const file of [formatList(people), Buffer.from(formatList(people))])
        expect(readList(file, {}).people.map(listed)).to.eql(people);
    });
  });

  sweep('starts no cell as a formula', { short: 50, whole: 500 }, (count) => {
    forLists(count, (people) => {
      for (const cell of parse(formatList(people), { bom: true }).flat()) expect(cell).not.to.match(/^[\s=+\-@＝]/);
    });
  });
});
