import { expect } from 'chai';
import { toPromise } from '../../lib/index.js';
import {
  enrollPerson$,
  identifyPerson$,
  listPeople$,
  memoryStore,
  removeFinger$,
  syncPeople$,
} from '../../lib/people/index.js';
import { rig } from '../support/rig.js';

describe('removeFinger$', () => {
  it('removes one finger and keeps the person, and makes you choose between two with one label', async () => {
    const { sensor, result, failure, by, who } = rig({ enrolled: [] });
    const store = memoryStore();
    const enroll = (finger, label?) => result(enrollPerson$(sensor, store, { name: 'Ann', label }).pipe(by(finger)));
    const labels = async () => (await toPromise(listPeople$(store))).people[0].fingers.map(({ label }) => label);
    const { person } = enroll('left', 'thumb');
    enroll('right', 'Thumb');
    enroll('index');
    expect(failure(removeFinger$(store, { name: 'Ann', label: 'thumb' })).hint).to.include('`nth`, from 1 to 2');
    expect(failure(removeFinger$(store, { name: 'Ann', label: 'toe' })).hint).to.include('"finger 3"');
    expect(failure(removeFinger$(store, { name: 'Ann', label: 'thumb', nth: 3 })).code).to.equal('invalid-argument');

    expect(result(removeFinger$(store, { name: 'ann', label: 'thumb', nth: 2 }))).to.deep.equal({
      type: 'finger-removed',
      person,
      label: 'Thumb',
    });
    expect(
      ['right', 'left'].map((finger) => result(identifyPerson$(sensor, store).pipe(by(finger))).type),
    ).to.deep.equal(['no-match', 'matched']);
    enroll('ring');
    expect(await labels()).to.deep.equal(['thumb', 'finger 3', 'finger 4']);

    for (const label of await labels()) result(removeFinger$(store, { name: 'Ann', label }));
    result(syncPeople$(sensor, store));
    expect([await labels(), who(), enroll('left').person]).to.deep.equal([[], {}, person]);
  });
});
