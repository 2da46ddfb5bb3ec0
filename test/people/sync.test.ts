import { expect } from 'chai';
import { from, map, merge, Subject } from 'rxjs';
import { backup$, createSensor, deleteSlots$, restore$ } from '../../lib/index.js';
import { syncPeople$, watchPeople$ } from '../../lib/people/index.js';
import { createSimulator } from '../../transports/simulator/index.js';
import { silentSwap } from '../support/silent-swap.js';
import { door, said, storeWith } from './rig.js';

const NAMES = ['Ann', 'Bob', 'Cho', 'Dee', 'Eli', 'Fay', 'Gus', 'Hal'];
const FINGERS = NAMES.map((name) => name.toLowerCase());
const count = (commands, name) => commands.filter((other) => other === name).length;

describe('a sync', () => {
  it('leaves unknown and damaged templates alone, unless asked to prune', () => {
    const { sim, sync, who } = door({ enrolled: ['eve', 'ivy'] }, storeWith(['Ann']));
    sim.damage(1);
    expect(sync()).to.deep.equal({ type: 'synced', written: 1, deleted: 0, unknown: [0, 1] });
    expect(sync({ prune: true })).to.deep.equal({ type: 'synced', written: 0, deleted: 2, unknown: [] });
    expect(who()).to.deep.equal({ 2: 'ann' });
  });

  it('tries every slot once for a damaged one, and not at each sync', () => {
    const { sim, sync, sent } = door({ enrolled: ['eve', 'ivy'], capacity: 200 }, storeWith([]));
    sim.damage(1);
    for (const most of [220, 10]) {
      expect(sync().unknown).to.deep.equal([0, 1]);
      expect(count(sent(), 'LoadChar')).to.be.within(1, most);
    }
  });

  for (const model of [{}, { stampsTemplates: true }]) {
    it(`can be stopped at any time and run again, on a module with ${JSON.stringify(model)} @sweep`, () => {
      for (let ms = 0; ms < 1500; ms += 70) {
        const rig = door({ model, enrolled: ['eve'] }, storeWith(['Ann', 'Bob', 'Cho'], { model }));
        const first = rig.start(syncPeople$(rig.sensor, rig.store));
        rig.advance(ms);
        first.stop();
        expect(rig.sync().unknown).to.deep.equal([0]);
        expect(Object.values(rig.who()), `at ${ms} ms`).to.have.members(['eve', 'ann', 'bob', 'cho']);
      }
    });
  }

  it('knows its altered copies on a new module, also if the first goes into the slot that it had before', () => {
    const model = { stampsTemplates: true };
    const { sync, remove, who } = door({ model, enrolled: { 1: 'eve' } }, storeWith(['Ann', 'Bob'], { model }));
    sync();
    remove('Bob');
    expect(sync()).to.deep.include({ deleted: 1, unknown: [1] });
    expect(who()).to.deep.equal({ 0: 'ann', 1: 'eve' });
  });

  it('lets the door answer meanwhile', () => {
    const { sensor, store, start, advance, tap } = door({}, storeWith(NAMES));
    const watcher = start(watchPeople$(sensor, store));
    const sync = start(syncPeople$(sensor, store));
    advance(700);
    tap('ann');
    expect([said(watcher), sync.ended]).to.deep.equal([['Ann'], false]);
    advance(10_000);
    expect(sync.result.written).to.equal(NAMES.length);
  });

  it('later moves only what has changed', () => {
    const { store, sync, sent, remove } = door({}, storeWith(NAMES));
    sync();
    sync({ reread: true });
    sent();
    sync();
    expect(sent()).to.not.include.members(['UpChar']);
    remove('Bob');
    door({ seed: 3 }, store).enroll('Ivy');
    expect(sync()).to.include({ written: 1, deleted: 1 });
    const commands = sent();
    // One read before the deletion, and one to check the download.
    expect(['UpChar', 'Store', 'DeletChar'].map((name) => count(commands, name))).to.deep.equal([2, 1, 1]);
  });

  const CHANGES = {
    'a swap for a module with the same slots in use': ({ sim }) => (sim.enroll(1, 'eve'), sim.restart()),
    'another program has filled a slot': ({ sim }) => (sim.enroll(1, 'eve'), sim.enroll(9, 'ivy')),
    'a match has shown a slot to be reused': ({ sim, identify }) => (sim.enroll(1, 'eve'), identify('eve')),
  };
  for (const [what, change] of Object.entries(CHANGES)) {
    it(`reads again after ${what}`, () => {
      for (const trustCount of [false, true]) {
        const rig = door({}, storeWith(['Ann', 'Bob']));
        rig.sync();
        change(rig);
        expect(rig.sync({ trustCount })).to.include({ written: 1 }).and.property('unknown').includes(1);
        expect(rig.identify('bob').person.name).to.equal('Bob');
      }
    });
  }

  it('reads again after a swap whose power-on byte comes behind half a packet', () => {
    const { sim, store, result, advance } = door({}, storeWith(['Ann', 'Bob']));
    const stray = new Subject<Uint8Array>();
    const withStray = (port) => ({ ...port, bytes$: merge(port.bytes$, stray) });
    const sensor = createSensor({ ...sim.transport, open: () => from(sim.transport.open()).pipe(map(withStray)) });
    result(syncPeople$(sensor, store));
    stray.next(Buffer.from('ef01ffffffff07004300', 'hex'));
    advance(100);
    sim.enroll(1, 'eve');
    sim.restart();
    advance(1000);
    expect(result(syncPeople$(sensor, store))).to.deep.include({ written: 1, unknown: [1] });
  });

  it('reads again when a slot that it knows no longer loads', () => {
    const { sim, sync, identify } = door({}, storeWith(['Ann', 'Bob']));
    sync();
    sim.damage(1);
    expect(sync()).to.deep.include({ written: 1, unknown: [1] });
    expect(identify('bob').person.name).to.equal('Bob');
  });

  it('reads the index once, also after a deletion, and not at all if it may trust the count', () => {
    const reads = [false, true].map((trustCount) => {
      const { store, sync, sent, remove, who } = door({}, storeWith(['Ann', 'Bob']));
      sync();
      remove('Ann');
      sync();
      door({ seed: 3 }, store).enroll('Ivy');
      sent();
      sync({ trustCount });
      expect(who()).to.deep.equal({ 0: 'ivy', 1: 'bob' });
      return count(sent(), 'ReadIndexTable');
    });
    expect(reads).to.deep.equal([1, 0]);
  });

  it('overwrites nobody when the count that it trusts hides a change, which the index then shows', () => {
    const { sim, scheduler, store, result, who } = door(
      { enrolled: { 1: 'joe', 2: 'eve' } },
      storeWith(['Ann', 'Bob']),
    );
    const { transport, swap } = silentSwap(createSimulator({ scheduler, capacity: 20 }), sim);
    const sensor = createSensor(transport);
    const sync = (options?) => result(syncPeople$(sensor, store, options));
    sync();
    swap();
    door({ seed: 3 }, store).enroll('Ivy');
    sync({ trustCount: true });
    expect(who()).to.deep.equal({ 1: 'joe', 2: 'eve', 3: 'ivy' });
    expect(sync()).to.deep.include({ written: 2, unknown: [1, 2] });
  });

  it('starts over if the module is swapped under it', () => {
    const { sim, sync, at, who } = door({}, storeWith(NAMES));
    at(1200, () => (sim.enroll(0, 'eve'), sim.restart()));
    expect(sync().unknown).to.deep.equal([0]);
    expect(Object.values(who())).to.have.members(['eve', ...FINGERS]);
  });

  it('puts right what a plain delete or restore did under a watcher', () => {
    const other = door({ enrolled: ['eve'] });
    const { backup } = other.result(backup$(other.sensor));
    const { sensor, store, enroll, start, result, tap, sync } = door();
    enroll('Ann', 'Bob');
    const watcher = start(watchPeople$(sensor, store));
    result(deleteSlots$(sensor, { slots: [1] }));
    result(restore$(sensor, { backup, overwrite: true }));
    ['eve', 'ann', 'bob'].forEach(tap);
    expect(sync()).to.deep.include({ written: 2, unknown: [0] });
    ['ann', 'bob'].forEach(tap);
    expect(said(watcher)).to.deep.equal(['no-match', 'no-match', 'no-match', 'Ann', 'Bob']);
  });
});
