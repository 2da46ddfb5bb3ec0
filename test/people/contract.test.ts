import { expect } from 'chai';
import { forkJoin, lastValueFrom, toArray } from 'rxjs';
import { deleteSlots$, writeTemplates$ } from '../../lib/index.js';
import {
  adoptSlot$,
  enrollPerson$,
  formatRoster,
  nameSlots$,
  removePerson$,
  renamePerson$,
  roster$,
  syncPeople$,
  watchPeople$,
} from '../../lib/people/index.js';
import { door, rosterOf, said, storeWith } from './rig.js';

const STAMPS = { model: { stampsTemplates: true } };

describe('a name', () => {
  it('goes by what the slot holds, also under a live watcher', () => {
    const { sensor, store, sim, enroll, start, tap } = door();
    enroll('Ann', 'Bob');
    const watcher = start(watchPeople$(sensor, store));
    tap('ann');
    sim.enroll(0, 'eve');
    tap('eve');
    expect(watcher.events[0]).to.deep.include({ type: 'matched', slot: 0 });
    expect(said(watcher)).to.deep.equal(['Ann', 'no-match']);
    expect(watcher.result).to.deep.equal({ type: 'no-match', unknownSlot: 0 });
  });

  for (const model of [{ stampsTemplates: true }, { templateSize: 512 }]) {
    it(`survives a module with ${JSON.stringify(model)}, where a second sync writes nothing`, () => {
      const store = storeWith(['Ann', 'Bob'], { model: { ...model, templateSize: 496 } });
      const { sync, identify, remove, who } = door({ model, enrolled: ['eve'] }, store);
      expect(sync().written).to.equal(2);
      expect(sync({ reread: true })).to.deep.equal({ type: 'synced', written: 0, deleted: 0, unknown: [0] });
      expect(identify('bob').person.name).to.equal('Bob');
      remove('Bob');
      sync();
      expect(who()).to.deep.equal({ 0: 'eve', 1: 'ann' });
    });
  }

  it('is given to a slot from what the sync has read, with `cached`', () => {
    const { sensor, store, sim, sync, result } = door({ enrolled: ['eve'] }, storeWith(['Ann']));
    sync();
    sync();
    const commands: string[] = [];
    sim.log$.subscribe((entry) => entry.type === 'command' && commands.push(entry.name));
    const cached = result(nameSlots$(sensor, store, { cached: true }));
    expect(commands).not.to.include('UpChar');
    expect(cached).to.deep.equal(result(nameSlots$(sensor, store)));
    expect(commands).to.include('UpChar');
  });

  it('is any text of 1 to 100 characters', () => {
    const { enrolment$, result, failure, names } = door();
    const good = ['<b>"A"\n', '__proto__', '😀'.repeat(100)];
    good.forEach((name, i) => result(enrolment$(name, `finger ${i}`)));
    expect(names()).to.deep.equal(good.map((name) => name.trim()));
    for (const name of ['', '  ', 'x'.repeat(101), 7])
      expect(failure(enrolment$(name, 'eve')).code).to.equal('invalid-argument');
  });

  it('is unique, ignoring case, Unicode form and outer spaces', () => {
    const { store, enroll, enrolment$, result, failure, identify } = door();
    const [{ person }] = enroll('Zoë', 'Bob');
    expect(result(enrolment$(' ZOE\u0308 ', 'thumb')).person).to.deep.equal(person);
    expect(failure(renamePerson$(store, { name: 'bob', newName: 'zoë' })).code).to.equal('name-taken');
    result(renamePerson$(store, { name: 'zoë', newName: 'ZOË' }));
    expect(identify('thumb').person).to.deep.equal({ id: person.id, name: 'ZOË' });
  });
});

describe('a template without a name', () => {
  it('opens nothing, and neither stops its owner from enrolling nor locks them out', () => {
    const { sensor, store, result, enroll, identify } = door({ enrolled: { 0: 'ann', 5: 'ann' } });
    expect(identify('ann').unknownSlot).to.be.oneOf([0, 5]);
    const [{ person }] = enroll('Ann');
    expect(identify('ann')).to.deep.include({ slot: 1, person });
    const { slots, people } = result(nameSlots$(sensor, store));
    expect([slots, people]).to.deep.equal([[0, 1, 5], [{ slot: 1, person, label: 'finger 1' }]]);
  });

  for (const quirk of ['refusesDuplicates', 'searchNeedsLift']) {
    it(`is named by the error on a module with ${quirk}, and can be adopted`, () => {
      const { sensor, store, enrolment$, ...rig } = door({ model: { [quirk]: true }, enrolled: { 3: 'ann' } });
      expect(rig.identify('ann')).to.deep.equal({ type: 'no-match', unknownSlot: 3 });
      expect(rig.failure(enrolment$('Ann'))).to.include({ code: 'already-enrolled', slot: 3 });
      rig.result(adoptSlot$(sensor, store, { slot: 3, name: 'Ann' }));
      expect(rig.identify('ann').person.name).to.equal('Ann');
    });
  }
});

describe('a removal', () => {
  it('holds at once, erases the template, and later deletes every copy', async () => {
    const { sensor, store, sim, enroll, remove, identify, result, sync, who } = door();
    enroll('Ann', 'Bob');
    const template = sim.library.get(0);
    result(writeTemplates$(sensor, { templates: [template] }));
    const isSaved = async () => formatRoster(await rosterOf(store)).includes(Buffer.from(template).toString('hex'));
    expect(await isSaved()).to.equal(true);
    remove('Ann');
    expect(await isSaved()).to.equal(false);
    expect(identify('ann').type).to.equal('no-match');
    expect(sync().deleted).to.equal(2);
    expect(who()).to.deep.equal({ 1: 'bob' });
  });

  it('does not touch the same finger enrolled again', () => {
    const { enroll, remove, sync, identify } = door();
    const [before] = enroll('Ann');
    remove('Ann');
    const [{ person }] = enroll('Ann');
    expect(person.id).to.not.equal(before.person.id);
    expect(sync({ reread: true }).deleted).to.equal(0);
    expect(identify('ann').person).to.deep.equal(person);
  });

  it('holds at any instant of a match, also of an altered copy that no sync has seen @sweep', () => {
    const outcomes = new Set();
    for (let ms = 400; ms < 1400; ms += 50) {
      const { sensor, store, sim, enroll, result, start, advance, remove } = door(STAMPS);
      enroll('Ann');
      result(writeTemplates$(sensor, { templates: [sim.library.get(0)] }));
      result(deleteSlots$(sensor, { slots: [0] }));
      const watcher = start(watchPeople$(sensor, store));
      sim.person.press('ann');
      advance(ms);
      const expected = watcher.result ? 'Ann' : 'no-match';
      remove('Ann');
      advance(2000);
      expect(said(watcher), `at ${ms} ms`).to.deep.equal([expected]);
      outcomes.add(expected);
    }
    expect(outcomes.size).to.equal(2);
  });
});

describe('one finger', () => {
  it('has one name, also on a module that has yet to meet its owner', () => {
    const rig = door({ enrolled: { 4: 'ann' } }, storeWith(['Ann']));
    const { sensor, store, enrolment$, failure } = rig;
    for (const flow$ of [enrolment$('Bob', 'ann'), adoptSlot$(sensor, store, { slot: 4, name: 'Bob' })])
      expect(failure(flow$))
        .to.include({ code: 'already-enrolled', slot: 0 })
        .and.property('message')
        .contains('"Ann"');
    expect(rig.names()).to.deep.equal(['Ann']);
  });

  it('is not adopted while its owner has only an altered copy that no sync has read', () => {
    const old = door({ ...STAMPS, enrolled: ['ann', 'eve'] });
    const { sensor, store, sim, failure, sync } = door({ ...STAMPS, enrolled: { 1: 'bob' } }, old.store);
    old.result(writeTemplates$(old.sensor, { templates: [old.sim.library.get(0)] }));
    old.result(adoptSlot$(old.sensor, store, { slot: 2, name: 'Ann' }));
    old.result(enrollPerson$(old.sensor, store, { name: 'Bob' }).pipe(old.by('bob')));
    // Ann's template goes into the slot that it is stamped with, so the module seems to alter nothing.
    sim.enroll(0, 'eve');
    expect(sync().written).to.equal(2);
    expect(failure(adoptSlot$(sensor, store, { slot: 1, name: 'Cho' })).code).to.equal('already-enrolled');
  });

  it('is not adopted while some of the roster does not fit', () => {
    const { sensor, store, failure } = door({ capacity: 1, enrolled: ['ann'] }, storeWith(['Ann']));
    expect(failure(adoptSlot$(sensor, store, { slot: 0, name: 'Bob' })).code).to.equal('library-full');
  });

  it('is checked again, with no more presses, if the module may have been swapped since the sync', () => {
    const { sim, enrolment$, at, run, failure, names, who, sent } = door();
    at(200, sim.restart);
    const { result, types } = run(enrolment$('Ann'));
    expect([result.slot, names(), who()]).to.deep.equal([0, ['Ann'], { 0: 'ann' }]);
    expect(types.filter((type) => type === 'captured')).to.have.length(2);
    expect(sent()).to.include('DownChar');

    // The module that comes back lacks Ann, so her presses find nobody.
    at(400, () => (sim.enroll(0, 'stranger'), sim.restart()));
    expect(failure(enrolment$('Bob', 'ann')).message).to.include('"Ann"');
    expect([names(), who()]).to.deep.equal([['Ann'], { 0: 'stranger', 1: 'ann' }]);
  });
});

describe('a store', () => {
  it('keeps the changes of two writers, and tells of each', async () => {
    const first = door();
    const second = door({ seed: 2 }, first.store);
    const rosters = first.start(roster$(first.store));
    first.start(first.enrolment$('Ann'));
    first.advance(500);
    second.enroll('Bob');
    first.advance(5000);
    await lastValueFrom(removePerson$(first.store, { name: 'Bob' }));
    const seen = rosters.events.map(({ people }) => people.map(({ name }) => name).join());
    expect(seen).to.deep.equal(['', 'Bob', 'Bob,Ann', 'Ann']);
  });
});

describe('awkward modules', () => {
  const leftOut = (synced) => synced.leftOut.map(({ person, reason, slot }) => [person.name, reason, slot]);

  it('fills what fits, and says who is left out', () => {
    const { sync, who } = door({ capacity: 2 }, storeWith(['Ann', 'Bob', 'Cho']));
    expect(leftOut(sync())).to.deep.equal([['Cho', 'library-full', undefined]]);
    expect(who()).to.deep.equal({ 0: 'ann', 1: 'bob' });
  });

  it('passes over a template from another model', () => {
    const store = storeWith(['Ann'], { model: { templateSize: 768 } });
    door({ seed: 3 }, store).enroll('Bob');
    const { sync, who } = door({}, store);
    expect(leftOut(sync())).to.deep.equal([['Ann', 'other-model', undefined]]);
    expect(Object.values(who())).to.deep.equal(['bob']);
  });

  it('names the slot that is in the way of a write, which pruning clears', () => {
    const rig = door({ model: { refusesDuplicates: true }, enrolled: { 7: 'ann' } }, storeWith(['Ann', 'Bob']));
    expect(leftOut(rig.sync())).to.deep.equal([['Ann', 'duplicate', 7]]);
    expect(rig.sync({ prune: true })).to.deep.equal({ type: 'synced', written: 1, deleted: 1, unknown: [] });
  });

  it('refuses one that cannot upload, and stores nothing', () => {
    const { sensor, store, sim, enrolment$, failure, who, names } = door({ model: { lacks: { UpChar: 0x31 } } });
    expect(failure(enrolment$('Ann')).code).to.equal('unsupported');
    expect([who(), names()]).to.deep.equal([{}, []]);
    sim.enroll(0, 'ann');
    sim.person.press('ann');
    for (const flow$ of [syncPeople$(sensor, store), watchPeople$(sensor, store)])
      expect(failure(flow$).code).to.equal('unsupported');
  });

  it('lets two flows that are started together write each finger once', () => {
    const { sensor, store, by, result, who } = door({}, storeWith(['Ann']));
    const flows = [syncPeople$(sensor, store), enrollPerson$(sensor, store, { name: 'Bob' }).pipe(by('bob'))];
    result(forkJoin(flows).pipe(toArray()));
    expect(who()).to.deep.equal({ 0: 'ann', 1: 'bob' });
  });
});
