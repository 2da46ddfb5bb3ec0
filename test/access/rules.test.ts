import { expect } from 'chai';
import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { removeGroup, setGroup, setRules, setTimeZone } from '../../lib/people/access/edit.js';
import { weekOf } from '../../lib/people/access/hours.js';
import { groupsOf, rulesOf } from '../../lib/people/access/rules.js';
import { instantOf, parseWhen } from '../../lib/people/access/time.js';
import { checkAccess, formatRoster, mergeRosters, parseRoster } from '../../lib/people/index.js';
import { merge } from '../../lib/people/merge.js';
import { rename } from '../../lib/people/roster.js';
import { accepted, refused } from '../formats/samples.js';
import { FIXTURE } from '../people/file-rig.js';
import { site } from './rig.js';

const HOUR = 3_600_000;
/** A Monday, at noon in Berlin. */
const NOON = Date.parse('2027-01-04T11:00Z');
const reasons = (roster, door, at) => roster.people.map((person) => checkAccess(roster, person, door, at).reason);

describe('hours', () => {
  for (const [text, same] of [
    ['mon – FRI  9:00 - 17:00;', 'Mon,Tue,Wed,Thu,Fri 09:00-17:00'],
    ['Sat, Sunday', 'Sat 00:00-24:00; Sun 00:00-24:00'],
    ['Fri-Mon', 'Fri; Sat; Sun; Mon'],
    ['Sun 22:00-06:00', 'Sun 22:00-24:00; Mon 00:00-06:00'],
    ['Tue 18:00-00:00', 'Tue 18:00-24:00'],
    ['08:00-12:00, 13:00-17:00', 'Mon-Sun 08:00-12:00; Mon-Sun 13:00-17:00'],
    [' Always', 'Mon-Sun'],
  ])
    it(`reads "${text}"`, () => expect(weekOf(text)).to.equal(weekOf(same)));

  for (const text of [
    '',
    ';',
    'Mon 9-5',
    'S',
    'Mon-Tue-Wed',
    'Mon-',
    '18:00-22:00 Mon',
    '10:00-10:00',
    '24:00-01:00',
    '9:00-24:01',
    '9:60-10:00',
    'Mon 9:00',
    'Mon;'.repeat(251),
  ])
    it(`refuses "${text.slice(0, 20)}"`, () =>
      expect(() => weekOf(text))
        .to.throw()
        .with.property('code', 'invalid-argument'));
});

describe('dates', () => {
  it('are stored in one spelling', () => {
    const texts = [' 2027-01-31 ', '2027-01-31t8:05:00', '2027-01-31 18:00:30', '2027-01-31 18:00 z'];
    expect(texts.map((text) => parseWhen(text).text)).to.eql([
      '2027-01-31',
      '2027-01-31 08:05',
      '2027-01-31 18:00:30',
      '2027-01-31T18:00Z',
    ]);
  });

  for (const until of ['', '2027-02-30', '31.01.2027', '2027-01-31 25:00', '2027-03-28 02:30', '2027-10-31 02:30'])
    it(`refuse "${until}" in Berlin`, () =>
      expect(() => site({ people: { ann: { until } } }))
        .to.throw()
        .with.property('code', 'invalid-argument'));

  it('refuse an end before the start, and take one day for both', () => {
    expect(() => site({ people: { ann: { from: '2027-01-05', until: '2027-01-04' } } })).to.throw('no time from');
    expect(reasons(site({ people: { ann: { from: '2027-01-04', until: '2027-01-04' } } }), 'a', NOON)).to.eql([
      undefined,
    ]);
  });

  it('mean the first of two times, when only asked about', () => {
    const at = (text) => new Date(instantOf(text, 'start', 'Europe/Berlin')).toISOString().slice(11, 16);
    expect(['2027-10-31 02:30', '2027-03-28 02:30'].map(at)).to.eql(['00:30', '01:30']);
  });
});

describe('the decision', () => {
  const groups = { evening: { hours: '18:00-22:00' }, back: { doors: 'back' }, week: { hours: 'Mon-Sun' } };
  const people = {
    plain: {},
    suspended: { suspended: true, until: '2020-01-01' },
    early: { from: '2030-01-01', groups: 'none' },
    late: { until: '2020-01-01', groups: 'back' },
    elsewhere: { groups: 'back' },
    cleaner: { groups: 'evening, back' },
    both: { groups: 'evening, week' },
  };
  const roster = site({ groups, people, now: NOON });

  it('gives the first reason that holds', () => {
    expect(reasons(roster, 'front', NOON)).to.eql([
      undefined,
      'suspended',
      'not-yet',
      'expired',
      'door',
      'hours',
      undefined,
    ]);
  });

  it('counts only the groups for all doors where no door is named', () => {
    expect(reasons(roster, 'back', NOON).slice(4, 6)).to.eql([undefined, undefined]);
    expect(reasons(roster, undefined, NOON).slice(4, 6)).to.eql(['door', 'hours']);
  });

  it('fails shut on a wrong clock or an unknown zone, only for those who need one', () => {
    const shut = [undefined, 'suspended', 'clock', 'clock', 'door', 'clock', undefined];
    expect(reasons(roster, 'front', NOON - 24 * HOUR)).not.to.include('clock');
    expect(reasons(roster, 'front', NOON - 24 * HOUR - 1)).to.eql(shut);
    expect(reasons(roster, 'front', NaN)).to.eql(shut);
    expect(
      reasons({ ...roster, accessRules: { ...roster.accessRules, timeZone: 'Mars/Olympus' } }, 'front', NOON),
    ).to.eql(shut);
  });

  it('is repaired by any save from a corrected clock, also in a merge', () => {
    const repaired = rename(roster, 'plain', 'Plain', NOON - 100 * HOUR);
    expect(reasons(mergeRosters({ ...roster }, repaired), 'front', NOON - 100 * HOUR)).not.to.include('clock');
  });

  it('has no group that a member list could not name', () => {
    for (const name of ['None', 'a,b', 'a;b', 'a\nb'])
      expect(() => setGroup(roster, { name }, NOON)).to.throw('A group cannot be called');
  });

  it('refuses someone who is not on the roster', () => {
    expect(() => checkAccess(roster, { id: 'x', name: 'plain' }, 'front', NOON)).to.throw('not on the roster');
  });
});

describe('the merge of rules', () => {
  const edits = [
    ...[
      { suspended: true },
      { suspended: false },
      { until: '2027-01-01' },
      { until: '2028-01-01' },
      { until: null },
      { groups: 'none' },
      { groups: null },
    ].map((rules) => (roster, now) => setRules(roster, roster.people[0], rules, now)),
    ...[{}, { doors: 'a' }, { doors: 'b' }, { doors: 'all' }, { hours: 'Mon' }, { hours: 'Tue-Fri' }].map(
      (rules) => (roster, now) => setGroup(roster, { name: 'g', ...rules }, now),
    ),
    (roster, now) => (groupsOf(roster).has('G') ? removeGroup(roster, 'g', now) : roster),
    (roster, now) => setTimeZone(roster, now % 2 ? 'UTC' : 'Asia/Tokyo', now),
  ];
  const base = site({ people: { ann: {} } });
  const version = fc
    .array(fc.tuple(fc.constantFrom(...edits), fc.nat(3)), { maxLength: 6 })
    .map((steps) => steps.reduce((roster, [edit, now]) => edit(roster, now), base));
  const content = ({ people, accessRules }) => [people[0].accessRules, { groups: [], ...accessRules, changedAt: 0 }];

  it('is not affected by order, repetition, or which version leads', () => {
    const property = fc.property(fc.array(version, { minLength: 2, maxLength: 4 }), fc.boolean(), (all, leads) => {
      const merged = all.reduce((a, b) => merge(a, b, leads));
      expect(content(all.reduceRight((a, b) => merge(a, b, !leads)))).to.eql(content(merged));
      for (const one of all) expect(merge(merged, one, false)).to.equal(merged);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it('takes the stricter value on a tie, and the later one whatever the clock says', () => {
    const set = (roster, rules, now) => setRules(roster, roster.people[0], rules, now);
    const strict = set(base, { suspended: true, groups: 'none', from: '2027-02-01', until: '2027-03-01' }, 50);
    const lax = { suspended: false, groups: null, from: '2027-01-01', until: null };
    expect(rulesOf(merge(strict, set(base, lax, 50), true).people[0])).to.eql(rulesOf(strict.people[0]));
    expect(rulesOf(merge(strict, set(strict, lax, 1), false).people[0])).to.include({ suspended: false, until: null });
  });
});

describe('the people file with rules', () => {
  const V2 = readFileSync(new URL('../people/fixtures/people-v2.json', import.meta.url), 'utf8');
  const versionOf = (roster) => JSON.parse(formatRoster(roster)).version;

  it('reads version 2, and writes it back the same', () => {
    const roster = accepted(parseRoster(V2));
    expect(reasons(roster, 'front', NOON)).to.eql([undefined, 'suspended', 'hours']);
    expect([...groupsOf(roster).values()].map(({ name }) => name)).to.eql(['default', 'cleaners', 'trained']);
    expect(JSON.parse(formatRoster(roster))).to.eql(JSON.parse(V2));
  });

  it("admits everyone of version 1, whatever fields of the user's own it has", () => {
    const json = JSON.parse(FIXTURE);
    Object.assign(json.people[0], { groups: 7, from: 'Leeds', suspended: true });
    const roster = accepted(parseRoster(JSON.stringify({ ...json, groups: 'mine' })));
    expect([reasons(roster, 'front', 0), versionOf(roster)]).to.eql([[undefined, undefined], 1]);
  });

  it('has version 2 only while it has a rule', () => {
    const roster = site({ people: { ann: { suspended: true } } });
    expect(versionOf(roster)).to.equal(2);
    expect(versionOf(setRules(roster, roster.people[0], { suspended: false }))).to.equal(1);
    expect(versionOf(site({ groups: { default: { doors: 'a' } } }))).to.equal(2);
  });

  for (const [good, bad] of [
    ['"suspended": true', '"suspended": "yes"'],
    ['"2027-06-30"', '"30.06.2027"'],
    ['Mon-Fri 18:00', 'Mon-Fri 6pm'],
    ['"name": "trained"', '"name": "Cleaners"'],
  ])
    it(`refuses ${bad}`, () => expect(refused(parseRoster(V2.replace(good, bad)))).to.match(/damaged/));
});
