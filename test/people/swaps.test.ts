import { expect } from 'chai';
import { backup$, restore$ } from '../../lib/index.js';
import { enrollPerson$, memoryStore, syncPeople$ } from '../../lib/people/index.js';
import { rig } from '../support/rig.js';
import { swappable } from '../support/swappable.js';
import { sweep } from '../support/sweep.js';
import { door, storeWith } from './rig.js';

const NAMES = ['Ann', 'Bob', 'Cho', 'Dee', 'Eli'];
const OTHERS = { 0: 'old 0', 1: 'old 1' };
const crowd = (count) => Array.from({ length: count }, (_, i) => `P${i}`);

describe('a module that is swapped in the middle of', () => {
  sweep(
    'a restore keeps its templates, and success is reported only for one that has the whole backup',
    { short: 207, whole: 23 },
    (step) => {
      const source = rig({ enrolled: NAMES, capacity: 20 });
      const { backup } = source.result(backup$(source.sensor));
      const codes = new Set();
      for (let ms = 0; ms < 2400; ms += step) {
        const { sensor, before, after, swap, at, run } = swappable({ enrolled: [] }, { enrolled: OTHERS });
        at(ms, swap);
        const { error } = run(restore$(sensor, { backup }));
        codes.add(error?.code);
        expect(after.who(), `${ms} ms`).to.include(OTHERS);
        if (!error) expect(Object.values(before.who()), `${ms} ms`).to.deep.equal(NAMES);
      }
      expect([...codes]).to.have.members(['slot-occupied', 'wrong-sensor', undefined]);
    },
  );

  sweep('a sync keeps its templates, and gets everyone once', { short: 207, whole: 23 }, (step) => {
    const store = storeWith(NAMES);
    for (let ms = 0; ms < 1400; ms += step) {
      const { sensor, after, swap, at, result } = swappable({ enrolled: [] }, { enrolled: OTHERS });
      at(ms, swap);
      expect(result(syncPeople$(sensor, store)).unknown, `${ms} ms`).to.deep.equal([0, 1]);
      expect(Object.values(after.who())).to.deep.equal(['old 0', 'old 1', ...NAMES.map((name) => name.toLowerCase())]);
    }
  });
});

describe('a stray byte', () => {
  const store = storeWith(crowd(40), { capacity: 50 });
  const filled = (roster = store) => {
    const built = door({ capacity: 50 }, roster);
    built.sync();
    return built;
  };

  it('costs the next sync a few slots, and not the library', () => {
    const { sim, sync, identify, sent } = filled();
    sim.faults.inject('lone-byte');
    identify('nobody');
    sent();
    expect(sync()).to.include({ written: 0, deleted: 0 });
    expect(sent().filter((name) => name === 'UpChar')).to.have.length.at.most(4);
  });

  it('every second does not keep anyone from enrolling', () => {
    let roster;
    store.load().subscribe((loaded) => (roster = loaded));
    const { sim, sensor, store: own, run, at, by } = filled(memoryStore(roster));
    for (let ms = 0; ms < 60_000; ms += 1000) at(ms, () => sim.faults.inject('lone-byte'));
    const { result, took } = run(enrollPerson$(sensor, own, { name: 'Ann' }).pipe(by('ann')));
    expect([result.type, result.slot, took < 8000]).to.deep.equal(['enrolled', 40, true]);
  });
});

describe('a sync inside `exclusive`, beside another sync', () => {
  it('stores everyone once', () => {
    const { sensor, store, start, advance, who } = door({}, storeWith(NAMES));
    const runs = [syncPeople$(sensor, store), sensor.exclusive((held) => syncPeople$(held, store))].map(start);
    advance(20_000);
    expect(runs.map(({ result }) => result.written)).to.deep.equal([5, 0]);
    expect(Object.values(who())).to.have.length(5);
  });
});
