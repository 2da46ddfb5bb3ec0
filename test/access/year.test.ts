// The decision against a model that shares nothing with it: the clock changes are tables, and hours are never text.

import { expect } from 'chai';
import fc from 'fast-check';
import { decider } from '../../lib/people/access/decide.js';
import { sweep } from '../support/sweep.js';
import { site } from './rig.js';

const DAY = 1440;
const minuteOf = (iso: string) => Date.parse(iso) / 60_000;
const textOf = (minute: number) => new Date(minute * 60_000).toISOString().slice(0, 16);

/** The year, the offset in hours at its start, and each change. */
const ZONES = {
  'Europe/Berlin': [2027, 1, ['03-28T01:00', 2], ['10-31T01:00', 1]],
  'America/St_Johns': [2027, -3.5, ['03-14T05:30', -2.5], ['11-07T04:30', -3.5]],
  'America/Santiago': [2024, -3, ['04-07T03:00', -4], ['09-08T04:00', -3]],
  'Australia/Lord_Howe': [2027, 11, ['04-03T15:00', 10.5], ['10-02T15:30', 11]],
  'Asia/Kolkata': [2027, 5.5],
  'Pacific/Kiritimati': [2027, 14],
  // It crossed the date line, and had no 30 December.
  'Pacific/Apia': [2011, -10, ['04-02T14:00', -11], ['09-24T14:00', -10], ['12-30T10:00', 14]],
} as Record<string, [number, number, ...[string, number][]]>;
const NAMES = ['mon', 'Tue', 'WED', 'thu', 'Friday', 'sat', 'Sun'];
const DOORS = ['front', 'back'];

const period = fc
  .record({
    days: fc.subarray([0, 1, 2, 3, 4, 5, 6]),
    start: fc.nat(DAY - 1),
    length: fc.integer({ min: 1, max: DAY }),
  })
  .map((one) => (one.length === DAY ? { ...one, start: 0 } : one));
const periods = fc.array(period, { minLength: 1, maxLength: 3 });
const group = fc.record({ doors: fc.option(fc.subarray(DOORS), { freq: 2 }), periods: fc.option(periods) });
/** A group and a person for whom hours decide all year, whatever else is drawn. */
const everywhere = fc.record({ doors: fc.constant(null), periods });
const REGULAR = { groups: [0], from: null, until: null };
const hoursOf = (periods) =>
  periods
    .map(({ days, start, length }) => {
      const times = [start, (start + length) % DAY].map((minute) => textOf(minute).slice(11)).join('-');
      return `${days.map((day) => NAMES[day]).join()} ${length === DAY ? '00:00-24:00' : times}`;
    })
    .join('; ');

function check(zone: string, seed: number, minutesOf: (landmarks: number[]) => Iterable<number>) {
  const [year, offset, ...table] = ZONES[zone];
  const changes = table.map(([at, hours]) => [minuteOf(`${year}-${at}Z`), hours]);
  const wallOf = (minute) => minute + 60 * (changes.findLast(([at]) => minute >= at)?.[1] ?? offset);
  const landmarks = [minuteOf(`${year}-01-03T00:00Z`), ...changes.map(([at]) => at)];
  const limit = fc.option(
    fc.record({
      kind: fc.constantFrom('date', 'time', 'instant'),
      near: fc.constantFrom(...landmarks),
      away: fc.integer({ min: -DAY, max: DAY }),
    }),
    { freq: 3 },
  );
  const person = fc.record({ groups: fc.subarray([0, 1, 2]), from: limit, until: limit });
  const [[groups, drawn]] = fc.sample(
    fc.tuple(fc.tuple(everywhere, group, group), fc.array(person, { minLength: 8, maxLength: 8 })),
    { seed, numRuns: 1 },
  );

  /** How a limit is written, and whether a minute is past it. */
  const limitOf = (one, wholeDay: number) => {
    if (!one) return undefined;
    const at = one.near + one.away;
    const day = Math.floor(wallOf(at) / DAY);
    if (one.kind === 'date')
      return { text: textOf(day * DAY).slice(0, 10), isPast: (now) => Math.floor(wallOf(now) / DAY) >= day + wholeDay };
    const comesTwice = [-60, -30, 30, 60].some((shift) => wallOf(at + shift) === wallOf(at));
    const text =
      one.kind === 'time' && !comesTwice ? textOf(wallOf(at)).replace('T', ' ') : `${textOf(at - 150)}-02:30`;
    return { text, isPast: (now) => now >= at };
  };
  const people = [REGULAR, ...drawn].map(({ groups, from, until }) => ({
    groups,
    from: until && from && from.near + from.away + DAY >= until.near + until.away ? undefined : limitOf(from, 0),
    until: limitOf(until, 1),
  }));
  const roster = site({
    zone,
    groups: Object.fromEntries(
      groups.map(({ doors, periods }, i) => [`g${i}`, { doors, hours: periods && hoursOf(periods) }]),
    ),
    people: Object.fromEntries(
      people.map(({ groups, from, until }, i) => [
        `p${i}`,
        { groups: groups.map((n) => `G${n}`), from: from?.text, until: until?.text },
      ]),
    ),
  });

  const expected = ({ groups: theirs, from, until }, door, now) => {
    if (from && !from.isPast(now)) return 'not-yet';
    if (until?.isPast(now)) return 'expired';
    const here = theirs.map((n) => groups[n]).filter(({ doors }) => doors === null || doors.includes(door));
    if (here.length === 0) return 'door';
    const today = Math.floor(wallOf(now) / DAY);
    const isOpen = ({ days, start, length }) =>
      [today, today - 1].some((day) => {
        const since = wallOf(now) - day * DAY - start;
        // 1 January 1970 was a Thursday.
        return (days.length === 0 || days.includes((day + 3) % 7)) && since >= 0 && since < length;
      });
    return here.some(({ periods }) => periods === null || periods.some(isOpen)) ? undefined : 'hours';
  };
  const seen = new Set();
  for (const now of minutesOf(landmarks)) {
    const door = DOORS[now % 3];
    const decide = decider(roster, door, now * 60_000 + (now % 2) * 59_999);
    for (const [i, one] of people.entries()) {
      const [got, wanted] = [decide(roster.people[i]), expected(one, door, now)];
      if (got !== wanted) expect(got, `seed ${seed}, p${i} at ${door}, ${textOf(now)}Z`).to.equal(wanted);
      seen.add(got);
    }
  }
  return seen;
}

function* between(first: number, last: number) {
  for (let minute = first; minute < last; minute++) yield minute;
}

describe('the decision, minute by minute', () => {
  for (const [i, zone] of Object.keys(ZONES).entries()) {
    sweep(`agrees with the model around each change of the clocks in ${zone}`, { short: 120, whole: DAY }, (reach) => {
      const seen = check(zone, i, (landmarks) => landmarks.flatMap((at) => [...between(at - reach, at + reach)]));
      expect(seen.size).to.be.above(2);
    });

    it(`agrees with the model for a year in ${zone} @sweep`, () => {
      const seen = check(zone, 100 + i, ([start]) => between(start - 2 * DAY, start + 365 * DAY));
      expect([...seen]).to.include.members([undefined, 'hours']);
    });
  }
});
