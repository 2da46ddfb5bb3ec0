import { expect } from 'chai';
import { clearLibrary$, createSensor, enroll$, identify$, verify$, watchIdentify$ } from '../../lib/index.js';
import { enrollPerson$, identifyPerson$, memoryStore } from '../../lib/people/index.js';
import { rig } from '../support/rig.js';
import { sweep } from '../support/sweep.js';

describe('a module with odd replies to Search', () => {
  const MODELS = [{ slotInMiss: 0xffff }, { slotInMiss: 0 }, { scoreless: true }, { slotInMiss: 0, scoreless: true }];
  for (const model of MODELS) {
    it(`matches its people and no stranger: ${JSON.stringify(model)}`, () => {
      const { sim, sensor, result, by, start, advance } = rig({ model });
      const slotOf = (finger) => result(identify$(sensor).pipe(by(finger))).slot;
      expect(['ann', 'eve', 'bob'].map(slotOf)).to.deep.equal([0, undefined, 1]);
      const verdictOf = (finger) => result(verify$(sensor, { slot: 0 }).pipe(by(finger))).type;
      expect(['ann', 'eve'].map(verdictOf)).to.deep.equal(['matched', 'no-match']);
      const watcher = start(watchIdentify$(sensor));
      for (const finger of ['eve', 'ann']) {
        advance(2000);
        sim.person.tap(finger, 1000);
        advance(2000);
      }
      expect(watcher.types).to.deep.equal(['no-match', 'matched']);
      expect(result(enroll$(sensor).pipe(by('eve'))).slot).to.equal(2);
    });

    it(`names no stranger: ${JSON.stringify(model)}`, () => {
      const { sensor, result, by } = rig({ model, enrolled: [] });
      const store = memoryStore();
      for (const name of ['Ann', 'Bob']) result(enrollPerson$(sensor, store, { name }).pipe(by(name)));
      const nameOf = (finger) => result(identifyPerson$(sensor, store).pipe(by(finger))).person?.name;
      expect(['Ann', 'eve', 'Bob'].map(nameOf)).to.deep.equal(['Ann', undefined, 'Bob']);
    });
  }

  it('is named, and the line is not, if it searches only for a scanned finger', () => {
    const { sim, sensor, result, failure, by } = rig({ model: { searchNeedsScan: true } });
    for (let i = 0; i < 2; i++) {
      const { code, message, hint } = failure(identify$(sensor, { template: sim.template('ann') }));
      expect([code, message.includes('Search'), /power|cable|wir/.test(hint)]).to.deep.equal([
        'unsupported',
        true,
        false,
      ]);
      expect(result(identify$(sensor).pipe(by('ann'))).slot).to.equal(0);
    }
  });
});

describe('a slow module', () => {
  it('may take 6 s to search', () => {
    const { sensor, result, by } = rig({ timing: { Search: 6000 } });
    expect(result(identify$(sensor).pipe(by('bob'))).slot).to.equal(1);
  });

  it('may take 9 s to empty its library', () => {
    const { sensor, result, who } = rig({ timing: { Empty: 9000 } });
    expect([result(clearLibrary$(sensor)).count, who()]).to.deep.equal([2, {}]);
  });
});

describe('a late copy of a reply', () => {
  sweep('never lets a stranger pass for the last person, however late it is', { short: 8, whole: 1 }, (stride) => {
    for (const imageDepth of [4, 8]) {
      for (let ms = 0; ms < 5000; ms += stride * (ms < 400 ? 10 : 170)) {
        const { sim, scheduler, result, by } = rig();
        const sensor = createSensor(sim.connect({ imageDepth }), { scheduler });
        result(identify$(sensor).pipe(by('ann')));
        sim.person.press('eve');
        sim.faults.inject('late-copy', { opcode: 0x01, ms });
        sim.faults.inject('lost', { opcode: 0x02, packet: 'command' });
        expect(result(identify$(sensor)).type, `${ms} ms`).to.equal('no-match');
      }
    }
  });
});
