import { expect } from 'chai';
import { defer, of, throwError } from 'rxjs';
import { createSensor, orThrow, watchIdentify$ } from '../../lib/index.js';
import { personMeant } from '../../lib/people/find.js';
import * as people from '../../lib/people/index.js';
import { createSimulator } from '../../transports/simulator/index.js';
import { rosterOf } from '../mqtt/rosters.js';
import { rig } from '../support/rig.js';

const { addPerson$, emptyRoster, enrollPerson$, formatRoster, keepSynced$, memoryStore, parseRoster, setPerson$ } =
  people;

describe('people by id', () => {
  const twins = () =>
    memoryStore({ ...emptyRoster(), people: ['1', '2'].map((id) => ({ id, name: 'John', fingers: [] })) });

  it('are told apart in every flow, where their name is refused with both ids', () => {
    const { sensor, result, failure, by } = rig({ enrolled: ['old'] });
    const store = twins();
    const flows = (who) => [
      enrollPerson$(sensor, store, { ...who, label: 'thumb' }).pipe(by('john')),
      people.adoptSlot$(sensor, store, { ...who, slot: 0 }),
      setPerson$(store, { ...who, until: '2099-01-01' }),
      people.checkPerson$(store, who),
      people.removeFinger$(store, { ...who, label: 'thumb' }),
      people.renamePerson$(store, { ...who, newName: 'Jack' }),
      people.removePerson$(store, who),
    ];
    for (const flow$ of flows({ name: 'John' })) expect(failure(flow$).message).to.include('ids 1 and 2');
    for (const flow$ of flows({ personId: '3' })) expect(failure(flow$).code).to.equal('unknown-person');
    for (const flow$ of [...flows({ personId: '1', name: 'John' }), ...flows({})])
      expect(failure(flow$).code).to.equal('invalid-argument');
    expect(flows({ personId: '1' }).map((flow$) => result(flow$).person?.id)).to.deep.equal([
      '1',
      '1',
      '1',
      undefined,
      '1',
      '1',
      '1',
    ]);
    expect(result(store.load()).people).to.deep.equal([{ id: '2', name: 'John', fingers: [] }]);
  });

  it('have a number that is unique, is in each result, and can be taken away', () => {
    const { sensor, result, failure, by } = rig({ enrolled: [] });
    const store = memoryStore();
    const { person } = result(enrollPerson$(sensor, store, { name: 'Ann', number: ' 17 ' }).pipe(by('ann')));
    expect(person).to.deep.equal({ id: person.id, name: 'Ann', number: '17' });
    expect(result(people.identifyPerson$(sensor, store).pipe(by('ann'))).person).to.deep.equal(person);
    expect(formatRoster(result(store.load()))).to.include('"version": 1');
    for (const flow$ of [
      addPerson$(store, { name: 'Bob', number: '17' }),
      enrollPerson$(sensor, store, { name: 'Bob', number: '17' }),
      enrollPerson$(sensor, store, { name: 'Ann', number: '1201' }),
    ])
      expect(failure(flow$).code).to.equal('name-taken');
    expect(failure(addPerson$(store, { name: 'Bob', number: 'x'.repeat(65) })).code).to.equal('invalid-argument');
    expect(result(setPerson$(store, { name: 'Ann', number: null })).person).not.to.have.property('number');
    expect(result(addPerson$(store, { name: 'Bob', number: '17' })).person.number).to.equal('17');
  });

  it('are not said to have a number that their store drops', () => {
    const { failure } = rig();
    let roster = rosterOf('Ann');
    const strip = (saved) => ({
      ...saved,
      people: saved.people.map(({ id, name, fingers }) => ({ id, name, fingers })),
    });
    const store = { load: () => [roster], update: (change, next = change(roster)) => ((roster = strip(next)), [next]) };
    expect(failure(setPerson$(store, { name: 'Ann', number: '17' })).code).to.equal('unsupported');
  });

  it('open from a file whose owner has added a `number` of their own, which is kept', () => {
    const { result } = rig();
    const values = [17, '17', { phone: 1 }, 'x'.repeat(99), null, 'A-5'];
    const roster = rosterOf(...'abcdef');
    const file = formatRoster({
      ...roster,
      people: roster.people.map((one, i) => ({ ...one, number: values[i] })),
    } as never);
    const store = memoryStore(orThrow(parseRoster(file)));
    result(addPerson$(store, { name: 'g' }));
    const listed = result(people.listPeople$(store)).people;
    expect(listed.flatMap(({ number }) => number ?? [])).to.deep.equal(['17', '17', 'A-5']);
    expect(() => personMeant(listed, 'number:17')).to.throw('have that number');
    expect(JSON.parse(formatRoster(result(store.load()))).people.map(({ number }) => number)).to.deep.equal([
      ...values,
      undefined,
    ]);
  });

  it('are one person however an apostrophe is typed, and whatever cannot be seen', () => {
    const { result, failure } = rig();
    const store = memoryStore(rosterOf('Pia O’Brien', 'Ann-Marie'));
    for (const name of ["Pia O'Brien", 'pia o`brien', 'Pia\u200b O’Brien', 'Ann\u2011Ma\u00adrie\u200d']) {
      expect(failure(addPerson$(store, { name })).code).to.equal('name-taken');
      expect(result(people.importPeople$(store, { people: [{ name }] }))).to.include({ added: 0, unchanged: 1 });
    }
    expect(failure(addPerson$(store, { name: '\u200b\u200d' })).code).to.equal('invalid-argument');
    const stored = memoryStore(
      orThrow(
        parseRoster(
          formatRoster({
            ...emptyRoster(),
            people: ['O’B', "O'B", '\u200b'].map((name, i) => ({ id: `p${i}`, name, fingers: [] })),
          }),
        ),
      ),
    );
    for (const name of ['O’B', "O'B", '\u200b'])
      expect(result(people.removePerson$(stored, { name })).person.name).to.equal(name);
  });
});

describe('a store that fails', () => {
  const cause = new Error('The database is locked.');
  function flaky(roster) {
    const store = {
      roster,
      fails: false,
      load: () => defer(() => (store.fails ? throwError(() => cause) : of({ ...store.roster }))),
      update: () => [],
    };
    return store;
  }

  it('costs a watcher only that press, also at its start', () => {
    const { sensor, sim, start, advance } = rig({ enrolled: ['ann'] });
    const store = Object.assign(flaky(rosterOf('ann')), { fails: true });
    const watching = start(people.watchPeople$(sensor, store));
    for (const fails of [true, false]) {
      store.fails = fails;
      sim.person.tap('ann', 900);
      advance(2000);
    }
    expect([watching.ended, ...watching.types]).to.deep.equal([false, 'no-match', 'matched']);
    expect(watching.events[0].error).to.include({ code: 'callback-failed', message: cause.message, cause });
    watching.stop();

    const bySlots = start(watchIdentify$(sensor, { accept: () => throwError(() => cause) }));
    sim.person.tap('ann', 900);
    advance(2000);
    expect([bySlots.ended, bySlots.result.error.cause]).to.deep.equal([false, cause]);
  });

  it('is outlived by keepSynced$, which follows it with no `changes$`, refills a new module, and ends with its sensor', () => {
    const time = rig();
    const { scheduler, start, advance } = time;
    let sim = createSimulator({ scheduler });
    const sensor = createSensor({ ...sim.transport, open: () => sim.transport.open() });
    const store = Object.assign(flaky(rosterOf('ann')), { fails: true });
    const keeping = start(keepSynced$(sensor, store));
    const held = () => (advance(8000), [...sim.library.keys()].map((slot) => sim.whoIs(slot)).join());
    expect([held(), keeping.result.type, keeping.result.error.cause]).to.deep.equal(['', 'sync-failed', cause]);
    store.fails = false;
    expect(held()).to.equal('ann');
    store.roster = { ...rosterOf('ann', 'bob'), revision: store.roster.revision };
    expect(held()).to.equal('ann,bob');
    const { length } = keeping.events;
    advance(20_000);
    expect(keeping.events).to.have.length(length);

    const dead = sim;
    sim = createSimulator({ scheduler });
    dead.unplug();
    expect(held()).to.equal('ann,bob');
    void sensor.close();
    advance(1000);
    expect(keeping).to.include({ ended: true, error: undefined });
  });
});
