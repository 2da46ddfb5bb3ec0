import * as E from '#either';
import { expect } from 'chai';
import fc from 'fast-check';
import { applied } from '../../lib/site/apply.js';
import { manifestOf } from '../../lib/site/manifest.js';
import { emptyRoster, formatRoster, mergeRosters, parseRoster, type Roster } from '../../lib/people/index.js';
import { findByName } from '../../lib/people/find.js';
import { addFinger, remove, rename } from '../../lib/people/roster.js';
import { sweep } from '../support/sweep.js';

const name = fc.constantFrom('Ann', 'Bob', 'Cy');
const step = fc.tuple(fc.constantFrom('enroll', 'enroll', 'remove', 'rename', 'put back'), name, name, fc.nat());
const steps = fc.array(step, { minLength: 1, maxLength: 25, size: 'max' });
const holds = (numRuns, property) => fc.assert(property, { seed: 1, numRuns });
const fingerIds = (roster: Roster) => [...templatesIn(roster).keys()];
const removedIn = ({ removed }: Roster) => removed.map(({ id }) => id);
const templatesIn = ({ people }: Roster) =>
  new Map(people.flatMap(({ fingers }) => fingers.map(({ id, template }) => [id, template] as const)));
/** The fingers of those whom one of the versions has removed. */
const orphansIn = (...versions: Roster[]) => {
  const gone = versions.flatMap(({ removedPeople = [] }) => removedPeople);
  return versions.flatMap((one) => fingerIds({ ...one, people: one.people.filter(({ id }) => gone.includes(id)) }));
};
const newCopy = (): Roster => ({ ...emptyRoster(), following: { complete: 0 } });

/** Each version that a leader's file goes through. */
function versionsOf(history) {
  const versions = [emptyRoster()];
  for (const [i, [kind, name, other, back]] of history.entries()) {
    const now = versions.at(-1);
    const finger = { id: `f${i}`, template: new Uint8Array(512).fill(i + 1) };
    if (kind === 'put back') versions.push(versions[back % versions.length]);
    else if (kind === 'enroll' || !findByName(now, name)) versions.push(addFinger(now, { id: `p${i}`, name }, finger));
    else versions.push(kind === 'remove' || findByName(now, other) ? remove(now, name) : rename(now, name, other));
  }
  return versions;
}

function expectToOpen(roster: Roster) {
  expect(parseRoster(formatRoster(roster))).to.satisfy(E.isRight);
}

describe('mergeRosters', () => {
  sweep(
    'keeps just the fingers that neither version removed, in a roster that opens',
    { short: 20, whole: 200 },
    (runs) => {
      holds(
        runs,
        fc.property(steps, fc.nat(), (history, pick) => {
          const versions = versionsOf(history);
          const pair = [versions.at(-1), versions[pick % versions.length]];
          const removed = new Set([...pair.flatMap(removedIn), ...orphansIn(...pair)]);
          const living = new Set(pair.flatMap(fingerIds).filter((id) => !removed.has(id)));
          for (const merged of [mergeRosters(pair[0], pair[1]), mergeRosters(pair[1], pair[0])]) {
            expect(fingerIds(merged)).to.have.members([...living]);
            expect(removedIn(merged)).to.have.members([...removed]);
            expectToOpen(merged);
          }
        }),
      );
    },
  );
});

describe("a follower's copy", () => {
  const deliveries = fc.array(fc.tuple(fc.nat(), fc.boolean()), { maxLength: 20, size: 'max' });

  sweep(
    'loses nobody and takes nobody back, whichever manifests and templates arrive',
    { short: 20, whole: 200 },
    (runs) => {
      holds(
        runs,
        fc.property(steps, deliveries, (history, picks) => {
          const versions = versionsOf(history);
          let copy = newCopy();
          for (const [pick, whole] of picks) {
            const version = versions[pick % versions.length];
            const deliver = (to) => applied(to, manifestOf(version), whole ? templatesIn(version) : undefined);
            const next = deliver(copy);
            const removed = [...removedIn(copy), ...removedIn(version), ...orphansIn(copy, version)];
            const offered = whole ? fingerIds(version) : [];
            const living = new Set([...fingerIds(copy), ...offered].filter((id) => !removed.includes(id)));
            expect(fingerIds(next)).to.have.members([...living]);
            expect(removedIn(next)).to.include.members(removed);
            expect(next.revision).to.equal(Math.max(copy.revision, version.revision));
            expect(deliver(next)).to.equal(next);
            expectToOpen(next);
            copy = next;
          }
        }),
      );
    },
  );

  it('keeps the object of anyone unchanged, so that only the others are encoded again', () => {
    const [, , two, three] = versionsOf(['Ann', 'Bob', 'Cy'].map((name) => ['enroll', name]));
    const before = applied(newCopy(), manifestOf(two), templatesIn(two));
    const after = applied(before, manifestOf(rename(three, 'Bob', 'Rob')), templatesIn(three));
    expect(after.people.map((person) => before.people.includes(person))).to.eql([true, false, false]);
  });

  it('is complete only with every template, and ignores another roster', () => {
    const [one, other] = [0, 1].map(() => versionsOf([['enroll', 'Ann']]).at(-1));
    const waiting = applied(newCopy(), manifestOf(one));
    expect(waiting.following).to.eql({ complete: 0 });
    expect(applied(waiting, manifestOf(one), templatesIn(one))).to.eql({ ...one, following: { complete: 1 } });
    expect(applied(waiting, manifestOf(other), templatesIn(other))).to.equal(waiting);
  });
});
