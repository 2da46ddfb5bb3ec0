import { expect } from 'chai';
import { of } from 'rxjs';
import {
  addPerson$,
  adoptSlot$,
  checkPerson$,
  enrollPerson$,
  identifyPerson$,
  importPeople$,
  listGroups$,
  listPeople$,
  memoryStore,
  removeGroup$,
  removePerson$,
  renamePerson$,
  setGroup$,
  setPerson$,
  timeZone$,
  watchPeople$,
} from '../../lib/people/index.js';
import { doorRig } from '../door/rig.js';
import { door, storeWith } from '../people/rig.js';
import { clock } from '../support/rig.js';

const { result, failure } = clock();
const peopleIn = (store) => result(listPeople$(store)).people;

/** A store that keeps all but the fields with this name. */
function dropping(field) {
  const inner = memoryStore();
  const strip = (value) =>
    Array.isArray(value)
      ? value.map(strip)
      : value?.constructor === Object
        ? Object.fromEntries(
            Object.entries(value).flatMap(([key, part]) => (key === field ? [] : [[key, strip(part)]])),
          )
        : value;
  const update = (change) => {
    let given;
    inner.update((roster) => strip((given = change(roster))));
    return of(given);
  };
  return { ...inner, update };
}

describe('the flows for rules', () => {
  it('change only what is given, and ignore the case of a group', () => {
    const store = memoryStore();
    result(setGroup$(store, { name: 'Cleaners', hours: 'Mon', localZone: 'asia/tokyo' }));
    const group = { name: 'Cleaners', doors: ['a', 'b'], hours: 'Mon' };
    expect(result(setGroup$(store, { name: 'CLEANERS', doors: 'a, b', localZone: 'UTC' }))).to.eql({
      type: 'group',
      ...group,
    });
    expect(result(timeZone$(store)).timeZone).to.equal('Asia/Tokyo');
    result(addPerson$(store, { name: 'Ann', groups: ['cleaners'], until: '2030-01-01' }));
    const { person } = result(setPerson$(store, { name: 'ann', suspended: true, until: null }));
    expect(person).to.deep.include({ groups: ['Cleaners'], from: null, until: null, suspended: true });
    expect(failure(addPerson$(store, { name: 'ANN' })).code).to.equal('name-taken');
    expect(failure(setPerson$(store, { name: 'Ann', groups: 'cooks' })).message).to.include('no group "cooks"');
    expect(failure(setPerson$(store, { name: 'Ann' })).code).to.equal('invalid-argument');
  });

  it('remove only a group without members, which comes back as a new one', () => {
    const store = memoryStore();
    result(setGroup$(store, { name: 'g', doors: [] }));
    result(addPerson$(store, { name: 'Ann', groups: 'g' }));
    expect(failure(removeGroup$(store, { name: 'g' })).message).to.include('Ann');
    expect(failure(removeGroup$(store, { name: 'Default' })).message).to.include('always exists');
    result(setPerson$(store, { name: 'Ann', groups: null }));
    expect(result(removeGroup$(store, { name: 'G' }))).to.eql({ type: 'group-removed', name: 'g' });
    expect(result(listGroups$(store)).groups).to.eql([{ name: 'default', doors: 'all', hours: 'always' }]);
    expect(result(setGroup$(store, { name: 'g' })).doors).to.equal('all');
  });

  it('never give `clock` for a time that is named', () => {
    const store = memoryStore();
    result(addPerson$(store, { name: 'Ann', until: '2001-01-31', localZone: 'America/New_York' }));
    const reasonAt = (at) => result(checkPerson$(store, { name: 'Ann', at })).reason;
    expect(['2001-01-31 23:59', '2001-02-01T04:59Z', '2001-02-01'].map(reasonAt)).to.eql([
      undefined,
      undefined,
      'expired',
    ]);
  });

  it('refuse bad rules before anyone is asked to press, and save good ones with the finger', () => {
    const { sensor, store, run, by } = door();
    expect(run(enrollPerson$(sensor, store, { name: 'Ann', groups: 'x' }))).to.deep.include({ events: [] });
    const saves = [];
    store.changes$.subscribe(() =>
      saves.push(peopleIn(store).map(({ suspended, fingers }) => [suspended, fingers.length])),
    );
    run(enrollPerson$(sensor, store, { name: 'Ann', suspended: true }).pipe(by('ann')));
    expect(saves).to.eql([[[true, 1]]]);
  });

  it('give a finger to someone who is renamed meanwhile, and to nobody who is removed', () => {
    const { store, enrolment$, at, result, failure, names, who } = door();
    const { person } = result(addPerson$(store, { name: 'Ann', suspended: true }));
    at(500, () => renamePerson$(store, { name: 'Ann', newName: 'Anne' }).subscribe());
    expect(result(enrolment$('Ann')).person).to.eql({ id: person.id, name: 'Anne' });
    at(500, () => removePerson$(store, { name: 'Anne' }).subscribe());
    expect(failure(enrolment$('Anne', 'other')).code).to.equal('unknown-person');
    expect([names(), who()]).to.eql([[], { 0: 'ann' }]);
  });

  it("give a newcomer's finger to nobody who takes their name meanwhile", () => {
    const { store, enrolment$, at, result, failure, who } = door();
    result(addPerson$(store, { name: 'Ann' }));
    at(500, () => renamePerson$(store, { name: 'Ann', newName: 'Zed' }).subscribe());
    expect(failure(enrolment$('Zed')).code).to.equal('name-taken');
    expect(who()).to.eql({});
  });

  it('fail on a store that drops a rule, and leave nobody there without theirs', () => {
    const { sensor, store, failure, by, enroll, sync, who, names } = door(
      { enrolled: ['cleo'] },
      dropping('accessRules'),
    );
    enroll('Ann');
    for (const flow$ of [
      setPerson$(store, { name: 'Ann', suspended: true }),
      setGroup$(store, { name: 'default', doors: 'a' }),
      timeZone$(store, { timeZone: 'UTC' }),
      addPerson$(store, { name: 'Bob', groups: [] }),
      enrollPerson$(sensor, store, { name: 'Bob', until: '2030-01-01' }).pipe(by('bob')),
      adoptSlot$(sensor, store, { name: 'Cleo', slot: 0, suspended: true }),
    ])
      expect(failure(flow$).message).to.include('dropped a rule');
    sync();
    expect([names(), who()]).to.eql([['Ann'], { 0: 'cleo', 1: 'ann' }]);
  });

  it('work at a door whose store drops only stamps', () => {
    const store = dropping('stamps');
    const { ask, press, of } = doorRig({ store });
    ask('adopt', { slot: 0, name: 'Ann', suspended: true });
    press('ann');
    ask('set', { name: 'Ann', suspended: false });
    press('ann');
    expect([of('no-match').length, of('matched').length, of('problem')]).to.eql([1, 1, []]);
  });
});

describe('a denial', () => {
  it('is a `no-match` that names no slot, and the finger is tried against no other', () => {
    const { sensor, sim, store, enroll, result, by, sent } = door();
    const [{ person }] = enroll('Ann');
    sim.library.set(5, sim.library.get(0));
    result(setPerson$(store, { name: 'Ann', suspended: true }));
    sent();
    expect(result(identifyPerson$(sensor, store).pipe(by('ann')))).to.eql({
      type: 'no-match',
      denied: { reason: 'suspended', person },
    });
    expect(sent().filter((name) => /Search|Match|LoadChar/.test(name))).to.have.length(2);
  });

  it('holds from the next press of a watcher, by its door', () => {
    const { sensor, store, enroll, result, start, tap } = door();
    enroll('Ann');
    const [front, back] = ['front', 'back'].map((door) => start(watchPeople$(sensor, store, { door, detailed: true })));
    tap('ann');
    result(setGroup$(store, { name: 'default', doors: 'front' }));
    tap('ann');
    expect([front.types, back.types]).to.eql([
      ['matched', 'matched'],
      ['matched', 'no-match'],
    ]);
    expect(back.result).to.have.all.keys('type', 'denied', 'capturedAt');
  });

  it('unlocks nothing at a door, and is told with each change', () => {
    const opened = [];
    const { ask, press, of, state } = doorRig({ unlock: ({ person }) => (opened.push(person.name), [0]) });
    expect(ask('set', { name: 'Ann', suspended: true }).result.pending).to.eql([]);
    ask('set-group', { name: 'default', doors: ['back'] });
    press('ann');
    press('bob');
    expect(of('no-match').map(({ denied }) => denied.reason)).to.eql(['suspended', 'door']);
    expect([opened, of('matched'), state().last_person]).to.eql([[], [], null]);
    expect(of('change')[0]).to.include({ change: 'changed', suspended: true, by: 'test' });
    expect(of('change')[1]).to.deep.include({ change: 'group-set', group: 'default', doors: ['back'] });
    expect([{}, { door: 'back' }].map((body) => ask('check', { name: 'Bob', ...body }).result.granted)).to.eql([
      false,
      true,
    ]);
  });

  it('is not lifted by an older file, even after one that lacks the person', () => {
    const { ask, press, of, store, result, advance } = doorRig();
    const older = result(store.load());
    ask('set', { name: 'Ann', suspended: true });
    for (const file of [{ ...older, people: older.people.slice(1) }, older]) {
      store.update(() => file);
      advance(2000);
    }
    press('ann');
    expect(of('no-match')).to.have.length(1);
    expect(of('problem')[0].message).to.include('Changed again: Ann');
    expect(peopleIn(store)[0].suspended).to.equal(true);
  });

  it('for a wrong clock is a problem of the door until the clock is right', () => {
    const { ask, press, of, state, scheduler, advance } = doorRig();
    ask('set', { name: 'Ann', from: '1960-01-01' });
    press('ann');
    press('bob');
    expect([of('no-match')[0].denied.reason, of('matched').length, state().problems[0].code]).to.eql([
      'clock',
      1,
      'clock',
    ]);
    scheduler.now = () => Date.now() + scheduler.frame;
    advance(60_000);
    expect(state().problems).to.eql([]);
  });
});

describe('a module that is too small', () => {
  const small = () => {
    const rig = door({ capacity: 4, enrolled: ['stranger'] }, storeWith(['Ann', 'Bob', 'Cleo', 'Dan', 'Eve']));
    const set = (name, rules) => rig.result(setPerson$(rig.store, { name, ...rules }));
    return { ...rig, set, held: () => Object.values(rig.who()).sort() };
  };

  it("holds its door's people, and only the roster's templates make room", () => {
    const { sync, set, held } = small();
    expect(sync().leftOut).to.have.length(2);
    set('Ann', { groups: 'none' });
    set('Bob', { suspended: true });
    expect(sync().leftOut).to.have.length(2);
    expect(sync({ door: 'front' })).to.eql({ type: 'synced', written: 2, deleted: 2, unknown: [0], notNeeded: 2 });
    expect(held()).to.eql(['cleo', 'dan', 'eve', 'stranger']);
    expect(sync({ door: 'front' })).to.include({ written: 0, deleted: 0 });

    set('Bob', { suspended: false });
    expect(sync({ door: 'front' }).leftOut.map(({ person }) => person.name)).to.eql(['Bob']);
    set('Dan', { groups: 'none' });
    sync({ door: 'front' });
    expect(held()).to.eql(['bob', 'cleo', 'eve', 'stranger']);
  });

  it('makes room for an enrolment', () => {
    const { sensor, store, sync, set, held, result, by } = small();
    sync();
    for (const name of ['Ann', 'Dan', 'Eve']) set(name, { groups: 'none' });
    result(enrollPerson$(sensor, store, { name: 'Fay', door: 'front' }).pipe(by('fay')));
    expect(held()).to.eql(['bob', 'cleo', 'fay', 'stranger']);
  });
});

describe('an import', () => {
  const club = () => {
    const store = memoryStore();
    result(setGroup$(store, { name: 'night', hours: '22:00-06:00' }));
    const people = [
      { name: 'Ann', suspended: true },
      { name: 'Bob', groups: 'night' },
      { name: 'Cleo', until: '2030-01-01' },
      { name: 'Dan' },
    ];
    result(importPeople$(store, { people }));
    return store;
  };

  it('names just those whose access it widens', () => {
    const widened = (people) => result(importPeople$(club(), { people })).widened.map(({ name }) => name);
    expect(
      widened([
        { name: 'ann', suspended: false },
        { name: 'Bob', groups: null },
        { name: 'Cleo', until: null },
        { name: 'Dan', groups: 'default, night' },
        { name: 'Eve' },
      ]),
    ).to.eql(['Ann', 'Bob', 'Cleo']);
    expect(
      widened([
        { name: 'Ann', until: '2040-01-01' },
        { name: 'Cleo', until: null, groups: [] },
      ]),
    ).to.eql([]);
  });

  it('renames by id, also two people at once, and saves nothing for a dry run or no change', () => {
    const store = club();
    const [ann, bob] = peopleIn(store);
    const before = result(store.load());
    const people = [
      { id: ann.id, name: 'Bob' },
      { id: bob.id, name: 'Ann' },
      { id: 'M/17', name: 'Dan' },
    ];
    const { changes } = result(importPeople$(store, { people, dryRun: true }));
    expect(changes.map(({ after }) => after)).to.deep.equal([{ name: 'Bob' }, { name: 'Ann' }, { number: 'M/17' }]);
    result(importPeople$(store, { people: [{ name: 'ANN', suspended: true }] }));
    expect(result(store.load())).to.equal(before);
    result(importPeople$(store, { people }));
    expect(peopleIn(store)[0]).to.include({ id: ann.id, name: 'Bob', suspended: true });
  });

  it('is refused whole, with the line', () => {
    const store = club();
    const before = result(store.load());
    const [ann] = peopleIn(store);
    for (const [row, cause] of [
      [{ name: 'Fay', groups: 'cooks' }, 'no group'],
      [{ name: 'EVE' }, 'in line 1 too'],
      [{ name: 'Bob', id: ann.id }, 'another id'],
      [{ name: 'Bob', id: 'a'.repeat(24) }, 'another id'],
      [{ name: 'Cleo', from: '2031-01-01' }, 'no time from'],
    ] as const) {
      const { message } = failure(importPeople$(store, { people: [{ name: 'Eve' }, { ...row, line: 7 }] }));
      expect(message)
        .to.match(/^Line 7: /)
        .and.include(cause);
    }
    expect(result(store.load())).to.equal(before);
  });
});
