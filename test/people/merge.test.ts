import { expect } from 'chai';
import fc from 'fast-check';
import { emptyRoster, type Roster } from '../../lib/people/index.js';
import { merge } from '../../lib/people/merge.js';
import { findByName } from '../../lib/people/find.js';
import { addFinger, remove, removeFinger, rename } from '../../lib/people/roster.js';
import { sweep } from '../support/sweep.js';

const step = fc.tuple(
  fc.constantFrom('enroll', 'enroll', 'remove', 'finger', 'rename', 'put back'),
  fc.nat(),
  fc.nat(),
);
const histories = fc.array(step, { minLength: 3, maxLength: 30, size: 'max' });
const holds = (numRuns, property) => fc.assert(property, { seed: 1, numRuns });

/** Each version of a file that is now and then put back. Every name is new, and the clock is right. */
function versionsOf(history) {
  const versions = [emptyRoster()];
  for (const [i, [kind, who, back]] of history.entries()) {
    const now = versions.at(-1);
    const person = now.people[who % (now.people.length + 1)];
    const finger = { id: `f${i}`, template: new Uint8Array(512).fill(i + 1) };
    if (kind === 'put back') versions.push(versions[back % versions.length]);
    else if (kind === 'enroll' || !person?.fingers.length)
      versions.push(addFinger(now, person ?? { id: `p${i}`, name: `first ${i}` }, finger));
    else if (kind === 'finger') versions.push(removeFinger(now, person, person.fingers[0]));
    else versions.push(kind === 'remove' ? remove(now, person.name) : rename(now, person.name, `name ${i}`, 1000 + i));
  }
  return versions;
}

const join = (a: Roster, b: Roster) => ({
  ...merge(a, b, b.revision > a.revision),
  revision: Math.max(a.revision, b.revision),
});
const ids = (items) => items.map(({ id }) => id).sort();
const contentOf = ({ people, removed, removedPeople = [] }: Roster) => ({
  people: people.map(({ id, stamps, fingers }) => [id, stamps, ids(fingers)]).sort(),
  removed: ids(removed),
  removedPeople: [...removedPeople].sort(),
});

describe('the merge', () => {
  sweep('is not affected by order or repetition', { short: 30, whole: 300 }, (runs) => {
    holds(
      runs,
      fc.property(histories, fc.array(fc.nat(), { minLength: 3, maxLength: 6 }), (history, picks) => {
        const versions = versionsOf(history);
        const some = picks.map((pick) => versions[pick % versions.length]);
        const all = some.reduce(join);
        expect(contentOf(some.toReversed().reduce(join))).to.deep.equal(contentOf(all));
        expect(contentOf(some.reduceRight((later, one) => join(one, later)))).to.deep.equal(contentOf(all));
        for (const one of some) expect(merge(all, one, false)).to.equal(all);
      }),
    );
  });

  sweep(
    'keeps just the fingers that no version removed, of the people whom none removed',
    { short: 30, whole: 300 },
    (runs) => {
      holds(
        runs,
        fc.property(histories, (history) => {
          const versions = versionsOf(history);
          const gone = new Set(
            versions.flatMap(({ removed, removedPeople = [] }) => [...ids(removed), ...removedPeople]),
          );
          const fingersIn = ({ people }) => people.flatMap(({ id, fingers }) => (gone.has(id) ? [] : ids(fingers)));
          const all = versions.reduce(join);
          expect(ids(all.people).filter((id) => gone.has(id))).to.deep.equal([]);
          expect(fingersIn(all)).to.have.members(
            [...new Set(versions.flatMap(fingersIn))].filter((id) => !gone.has(id)),
          );
        }),
      );
    },
  );

  const [, one, two] = versionsOf([
    ['enroll', 0],
    ['enroll', 0],
  ]);
  const { name } = one.people[0];

  it('takes the later of two names, also after a clock was set back', () => {
    const first = rename(one, name, 'Ann', 5000);
    const second = rename(first, 'Ann', 'Anne', 0);
    for (const leads of [true, false])
      for (const merged of [merge(first, second, leads), merge(second, first, leads)])
        expect(merged.people[0].name).to.equal('Anne');
  });

  it('leaves a tombstone for the one of two fingers with one template that it drops', () => {
    const twin = addFinger(
      emptyRoster(),
      { id: 'q', name: 'Twin' },
      { id: 'z', template: one.people[0].fingers[0].template },
    );
    for (const merged of [merge(one, twin, true), merge(twin, one, true)])
      expect(ids(merged.removed)).to.deep.equal(['z']);
  });

  it('keeps a door that came back after it was forgotten, and a name against a version that is known to stamp', () => {
    const [gone, back] = [
      { id: 'side', forgotten: true, stamp: 1 },
      { id: 'side', stamp: 2 },
    ];
    for (const [a, b] of [
      [gone, back],
      [back, gone],
    ])
      expect(merge({ ...one, doors: [a] }, { ...one, doors: [b] }, true).doors).to.deep.equal([back]);
    expect(merge(rename(one, name, 'Ann'), { ...one, stamped: true }, true).people[0].name).to.equal('Ann');
  });

  it("reads an old release's removal as that of the person, and takes its names when it leads", () => {
    const old = { ...remove(one, name), removedPeople: undefined };
    for (const merged of [merge(two, old, true), merge(old, two, false)])
      expect(contentOf(merged)).to.deep.equal({ people: [], removed: ['f0', 'f1'], removedPeople: ['p0'] });
    const renamed = rename(one, name, 'Ann');
    expect([true, false].map((leads) => findByName(merge(renamed, one, leads), name)?.id)).to.deep.equal([
      'p0',
      undefined,
    ]);
  });
});
