import { expect } from 'chai';
import { throwError } from 'rxjs';
import { memoryStore, syncPeople$, watchPeople$ } from '../../lib/people/index.js';
import { sweep } from '../support/sweep.js';
import { door, said, storeWith } from './rig.js';

const UPDATES = { updatesTemplates: true, spareBytes: 200 };
const names = (count) => Array.from({ length: count }, (_, i) => `P${i}`);
const readOnly = (store) => ({ ...store, update: () => throwError(() => new Error('read-only')) });

describe('a module that updates a template at each match', () => {
  for (const capacity of [20, 2]) {
    it(`keeps matching its owner, in one slot, which goes when they do, with ${capacity} slots`, () => {
      const { sensor, store, enroll, remove, sync, start, tap, who } = door({ model: UPDATES, capacity });
      enroll('Ann', 'Bob');
      const watcher = start(watchPeople$(sensor, store));
      for (let press = 0; press < 30; press++) {
        tap('ann');
        if (press % 10 === 9) expect(sync()).to.deep.include({ written: 0, unknown: [] });
      }
      expect(said(watcher)).to.deep.equal(Array(30).fill('Ann'));
      remove('Ann');
      tap('ann');
      expect([watcher.result.type, sync().deleted, who()]).to.deep.equal(['no-match', 1, { 1: 'bob' }]);
    });
  }

  it('does not make the next sync read every slot', () => {
    const { sync, identify, sent } = door({ model: UPDATES }, storeWith(names(10), { model: UPDATES }));
    sync();
    identify('p3');
    sent();
    sync();
    expect(sent().filter((name) => name === 'UpChar')).to.have.length.at.most(2);
  });
});

describe('a module that alters what it stores', () => {
  it('names a copy by Search if it lacks Match', () => {
    const model = { stampsTemplates: true, lacks: { Match: 0xfc } };
    const store = readOnly(storeWith(['Ann', 'Bob'], { model }));
    const first = door({ model }, store);
    first.sync();
    const { sensor, start, tap } = door({ model, enrolled: undefined, flash: first.sim.saveFlash() }, store);
    const watcher = start(watchPeople$(sensor, store));
    for (const finger of ['bob', 'eve', 'ann']) tap(finger);
    expect([said(watcher), watcher.ended]).to.deep.equal([['Bob', 'no-match', 'Ann'], false]);
  });

  for (const spareBytes of [4, 200]) {
    const model = { stampsTemplates: true, spareBytes };
    const once = (count) => names(count).map((name) => name.toLowerCase());

    it(`gets each finger once from a store that is read-only, with ${spareBytes} bytes altered`, () => {
      const { sync, identify, who } = door({ model, enrolled: ['eve'] }, readOnly(storeWith(names(3), { model })));
      const syncs = [sync(), sync(), sync({ reread: true })];
      expect(syncs.map(({ written }) => written)).to.deep.equal([3, 0, 0]);
      expect(syncs[0].unrecorded.message).to.equal('read-only');
      expect([Object.values(who()), identify('p2').person.name]).to.deep.equal([['eve', ...once(3)], 'P2']);
    });

    sweep(
      `gets each finger once although it is unplugged in mid sync, with ${spareBytes} bytes altered`,
      { short: 568, whole: 71 },
      (step) => {
        let roster;
        storeWith(names(6), { model })
          .load()
          .subscribe((loaded) => (roster = loaded));
        for (let ms = 300; ms < 2400; ms += step) {
          const store = memoryStore(roster);
          const first = door({ model }, store);
          first.at(ms, () => first.sim.unplug());
          first.run(syncPeople$(first.sensor, store));
          const { sync, who } = door({ model, enrolled: undefined, flash: first.sim.saveFlash() }, store);
          expect(sync().unknown, `${ms} ms`).to.deep.equal([]);
          expect(Object.values(who()), `${ms} ms`).to.have.members(once(6));
        }
      },
    );
  }
});
