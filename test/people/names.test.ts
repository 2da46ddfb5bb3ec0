import { expect } from 'chai';
import { of } from 'rxjs';
import { membersAdapter } from '../../integrations/members/index.js';
import { dispatcher } from '../../lib/door/dispatch.js';
import { orThrow } from '../../lib/index.js';
import {
  addPerson$,
  emptyRoster,
  formatRoster,
  importPeople$,
  memoryStore,
  mergeRosters,
  parseRoster,
  removePerson$,
  renamePerson$,
} from '../../lib/people/index.js';
import { door, rosterOf } from './rig.js';

/** A door whose people file has these names, with the ids p0, p1 and so on. */
function doorWith(...names) {
  const people = names.map((name, i) => ({ id: `p${i}`, name, fingers: [] }));
  return door({}, memoryStore(orThrow(parseRoster(formatRoster({ ...emptyRoster(), people })))));
}

describe('the spacing of a name', () => {
  it('is made single in every new name', () => {
    const { store, result, enroll, names } = doorWith('Old', 'Older');
    enroll(' Ann  Lee');
    result(addPerson$(store, { name: 'Bob\tRay' }));
    result(renamePerson$(store, { name: 'Old', newName: 'Cy\u00a0 Day' }));
    result(importPeople$(store, { people: [{ name: 'Di\nFox' }, { id: 'p1', name: 'Ed   Orr' }] }));
    expect(names()).to.eql(['Cy Day', 'Ed Orr', 'Ann Lee', 'Bob Ray', 'Di Fox']);
  });

  for (const [stored, typed] of [
    ['Ann Lee', 'ann \t lee'],
    ['Ann  Lee', 'Ann Lee'],
  ]) {
    it(`makes no second person of ${JSON.stringify(typed)} beside ${JSON.stringify(stored)}`, () => {
      const { store, result, failure, enroll, remove, names } = doorWith(stored, 'Bob');
      expect(enroll(typed)[0].person).to.eql({ id: 'p0', name: stored });
      expect(result(importPeople$(store, { people: [{ name: typed }] }))).to.include({ added: 0, unchanged: 1 });
      for (const flow$ of [
        addPerson$(store, { name: typed }),
        renamePerson$(store, { name: 'Bob', newName: typed }),
        importPeople$(store, { people: [{ id: 'p1', name: typed }] }),
        importPeople$(store, { people: [{ id: 'p0', name: stored }, { name: typed }] }),
        importPeople$(store, { people: [{ name: 'Cy Day' }, { name: 'Cy  Day' }] }),
      ])
        expect(failure(flow$).code).to.equal('name-taken');
      remove(typed);
      expect(names()).to.eql(['Bob']);
    });
  }

  describe('in a file that has names which differ only in it', () => {
    const TWINS = ['Ann  Lee', 'Ann Lee', 'Ann\tLee'];

    it('leaves each to be found as spelt, and any other spelling to find the plain one', () => {
      const found = (name) => {
        const { store, result } = doorWith(...TWINS);
        return result(removePerson$(store, { name })).person.id;
      };
      expect([...TWINS, 'ANN  LEE', 'Ann   Lee'].map(found)).to.eql(['p0', 'p1', 'p2', 'p0', 'p1']);
    });

    it('gives a finger or a new name to the one who was meant', () => {
      const { store, result, failure, enroll, names } = doorWith(...TWINS);
      expect(enroll('Ann  Lee')[0].person.id).to.equal('p0');
      expect(failure(renamePerson$(store, { name: 'Ann  Lee', newName: 'Ann Lee' })).code).to.equal('name-taken');
      expect(result(renamePerson$(store, { name: 'Ann Lee', newName: 'ANN  LEE' })).person.id).to.equal('p1');
      result(renamePerson$(store, { name: 'Ann  Lee', newName: 'Ann B. Lee' }));
      expect(names()).to.eql(['Ann B. Lee', 'ANN LEE', 'Ann\tLee']);
    });

    it('outlasts a merge', async () => {
      const { store, enroll } = doorWith(...TWINS);
      enroll(...TWINS);
      const { people } = mergeRosters(emptyRoster(), await rosterOf(store));
      expect(people.map(({ name }) => name)).to.eql(TWINS);
    });

    it('imports its own export unchanged, with or without the ids', () => {
      const { store, result } = doorWith(...TWINS, 'Bob\u00a0 Ray');
      const door = dispatcher(() => of({ door: undefined, sensor: undefined, store }));
      membersAdapter(door);
      const { csv } = result(door.requests.export());
      for (const list of [csv, csv.replace(/,p\d,/g, ',,')])
        expect(result(door.requests.import({ csv: list }))).to.include({ added: 0, changed: 0, unchanged: 4 });
    });
  });
});
