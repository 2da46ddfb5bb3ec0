import { expect } from 'chai';
import { gzipSync } from 'node:zlib';
import { digestOf } from '../../lib/people/digest.js';
import { MAX_ROSTER_BYTES } from '../../lib/people/format.js';
import { emptyRoster, formatRoster, parseRoster } from '../../lib/people/index.js';
import { keyOf, Name } from '../../lib/people/name.js';
import { MAX_COPIES, MAX_FINGERS, MAX_REMOVED } from '../../lib/people/roster.js';
import { MAX_TEMPLATE_BYTES } from '../../lib/protocol/template.js';
import { createSimulator } from '../../transports/simulator/index.js';
import { accepted, ENCODINGS, noise, refused } from '../formats/samples.js';
import { adding, FIXTURE, namesIn } from './file-rig.js';

const edited = (edit: (json) => unknown) => {
  const json = JSON.parse(FIXTURE);
  edit(json);
  return JSON.stringify(json);
};

describe('the people format', () => {
  const roster = accepted(parseRoster(FIXTURE));

  it('reads version 1, and writes it back the same', () => {
    const sim = createSimulator();
    expect(roster.people.map(({ name, fingers }) => [name, ...fingers.map(({ label }) => label)])).to.eql([
      ['Ann', 'left thumb', 'finger 2'],
      ['Zoë Müller', 'finger 1'],
    ]);
    expect(roster.people[1].fingers[0].template).to.eql(sim.template('zoe'));
    expect(roster.removed.map(({ digests }) => digests)).to.eql([[digestOf(sim.template('bob'))]]);
    expect(JSON.parse(formatRoster(roster))).to.eql(JSON.parse(FIXTURE));
  });

  for (const [name, encode] of Object.entries(ENCODINGS)) {
    it(`opens as ${name}`, () => expect(accepted(parseRoster(encode(FIXTURE)))).to.eql(roster));
  }

  it('opens with other spacing, order of keys, escapes and case of hex', () => {
    const reversed = (_, value) =>
      value?.constructor === Object ? Object.fromEntries(Object.entries(value).reverse()) : value;
    for (const text of [
      JSON.stringify(JSON.parse(FIXTURE)),
      JSON.stringify(JSON.parse(FIXTURE), reversed, '\t'),
      FIXTURE.replace('ë', '\\u00eb'),
      FIXTURE.replace(/[\da-f]{64,}/g, (hex) => hex.toUpperCase()),
    ]) {
      expect(accepted(parseRoster(text))).to.eql(roster);
    }
  });

  it('keeps fields that were added by hand through a change', () => {
    const file = edited((json) => (json.site = json.people[0].room = json.people[0].fingers[0].note = 'x'));
    const saved = JSON.parse(formatRoster(adding('Ann')(accepted(parseRoster(file)))));
    expect(saved).to.nested.include({ site: 'x', 'people[0].room': 'x', 'people[0].fingers[0].note': 'x' });
  });

  const DAMAGE: [string, string | Uint8Array][] = [
    ['is empty', ' \n'],
    ['not a JSON object', 'name,slot\nAnn,0\n'],
    ['lacks "format"', '{}'],
    ['gzip', gzipSync(FIXTURE)],
    ['cut short', FIXTURE.slice(0, -3)],
    ['neither UTF-8 nor UTF-16', Buffer.from(FIXTURE, 'latin1')],
    ['version 3', edited((json) => (json.version = 3))],
    ['`people` must be', edited((json) => delete json.people)],
    ['`removed` must be', edited((json) => delete json.removed)],
    ['`people.1.name` must be', edited((json) => (json.people[1].name = ' '))],
    ['`people.0.fingers.1.template` must be', edited((json) => (json.people[0].fingers[1].template += '0'))],
    ['does not fit', edited((json) => (json.people[0].fingers[1].template += '01'))],
    ['same name', edited((json) => (json.people[1].name = 'ANN '))],
    ['id occurs twice', edited((json) => (json.removed[0].id = json.people[0].fingers[0].id))],
    ['template occurs twice', edited(({ people }) => people[1].fingers.push({ ...people[0].fingers[0], id: 'a' }))],
    [`up to ${MAX_REMOVED}`, edited((json) => (json.removed = Array(MAX_REMOVED + 1).fill(json.removed[0])))],
    ['more values', '{"a":'.padEnd(2_000_000, '[')],
    ['over 128 MiB', new Uint8Array(MAX_ROSTER_BYTES + 1)],
  ];
  for (const [cause, file] of DAMAGE) {
    it(`refuses, and says: ${cause}`, () => expect(refused(parseRoster(file))).to.include(cause));
  }

  it('opens a roster with every list full and the largest templates @sweep', () => {
    const id = (kind: string, i: number) => `${kind}${i}`.padEnd(24, '-');
    const digests = Array(MAX_COPIES).fill('a'.repeat(64));
    const people = Array.from({ length: MAX_FINGERS }, (_, i) => ({
      id: id('person', i),
      name: `Doe, ${i}`.padEnd(100, 'x'),
      fingers: [
        { id: id('finger', i), label: 'x'.repeat(100), template: noise(MAX_TEMPLATE_BYTES, i), copies: digests },
      ],
    }));
    const removed = Array.from({ length: MAX_REMOVED }, (_, i) => ({
      id: id('gone', i),
      digests: [...digests, digests[0]],
    }));
    const read = accepted(parseRoster(Buffer.from(formatRoster({ ...emptyRoster(), people, removed }))));
    expect([read.people.at(-1), read.removed.length]).to.eql([people.at(-1), MAX_REMOVED]);
  });
});

describe('a name', () => {
  it('is any text of 1 to 100 characters, and comes back from a file as it went in', () => {
    const names = [
      '7',
      'null',
      '__proto__',
      '"\\',
      'a b\0',
      '\x1b[31mred',
      '\uFFFD',
      '\ud800',
      '<b>',
      '李',
      '😀'.repeat(100),
      'e\u0301'.repeat(100),
    ];
    const roster = names.reduce((grown, name) => adding(name)(grown), emptyRoster());
    expect(namesIn(accepted(parseRoster(Buffer.from(formatRoster(roster)))))).to.eql(names);
    const older = { ...emptyRoster(), people: [{ id: 'p', name: 'a\nb', fingers: [] }] };
    expect(namesIn(accepted(parseRoster(formatRoster(older))))).to.eql(['a\nb']);
    expect(['', ' \t\u00a0', 'x'.repeat(101), '😀'.repeat(101), 7, null].filter(Name.is)).to.eql([]);
  });

  it('is the same in another case or Unicode form, or with outer spaces', () => {
    for (const [one, other] of [
      ['Ann', ' aNN\u00a0'],
      ['Zoë', 'ZOE\u0308'],
      ['Strauß', 'STRAUSS'],
      ['ẞ', 'ß'],
      ['Οδυσσεύς', 'ΟΔΥΣΣΕΎΣ'],
      ['Ａnn', 'Ann'],
    ]) {
      expect(keyOf(one)).to.equal(keyOf(other));
    }
  });

  it('differs by any letter, accent or inner space', () => {
    for (const [one, other] of [
      ['Zoë', 'Zoe'],
      ['Jo Ann', 'JoAnn'],
      ['Sıla', 'Sila'],
    ])
      expect(keyOf(one)).not.to.equal(keyOf(other));
  });
});
