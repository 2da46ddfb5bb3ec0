import { expect } from 'chai';
import { concat, defer, finalize, ignoreElements, map, merge, NEVER, of, tap, throwError, timer } from 'rxjs';
import { door$ } from '../../lib/door/index.js';
import { holdServing, PARTS } from '../../lib/door/parts.js';
import { clearLibrary$, SensorError } from '../../lib/index.js';
import { memoryStore, removePerson$, renamePerson$ } from '../../lib/people/index.js';
import { crowd, rosterOf } from '../mqtt/rosters.js';
import { rig } from '../support/rig.js';
import { doorRig } from './rig.js';

describe('door$', () => {
  it('is cold, says `serving` once, and gives each event one id and time', () => {
    const { sensor, sent, advance } = rig();
    door$({ door: 'front', sensor });
    advance(1000);
    expect(sent()).to.deep.equal([]);

    const { running, heard, press, of } = doorRig();
    press('ann');
    press('eve');
    expect(running.types.filter((type) => type !== 'serving')).to.deep.equal([
      'start',
      'online',
      'matched',
      'no-match',
    ]);
    expect(of('serving')).to.deep.equal([{ type: 'serving', door: 'front' }]);
    expect(heard).to.deep.equal(running.events.filter(({ type }) => type !== 'serving'));
    expect(new Set(heard.map(({ id }) => id)).size).to.equal(4);
    expect(Date.parse(of('matched')[0].time)).to.equal(Math.trunc(of('matched')[0].capturedAt));
  });

  it('stops sending when it is unsubscribed, fails its requests, and completes when the sensor is closed', () => {
    const { running, sent, advance, door, start } = doorRig();
    const enrolment = start(door.request$('enroll', { name: 'Cho' }));
    advance(500);
    running.stop();
    advance(1000);
    sent();
    advance(120_000);
    expect(sent()).to.deep.equal([]);
    expect(enrolment.error.code).to.equal('closed');

    const other = doorRig();
    void other.sensor.close();
    other.advance(1000);
    expect(other.running).to.include({ ended: true, error: undefined });
  });

  it('holds up no verdict for an adapter that never gets ready', () => {
    const { sensor, sim, start, advance, scheduler } = rig();
    const [heard, printed] = [[], []];
    const note = (times) => tap(({ type }) => type === 'matched' && times.push(scheduler.now()));
    start(
      door$({ door: 'front', sensor }, (door) =>
        merge(NEVER.pipe(holdServing(door)), door.events$.pipe(note(heard))),
      ).pipe(note(printed)),
    );
    for (let i = 0; i < 3; i++) {
      advance(2000);
      sim.person.tap('ann', 900);
    }
    advance(2000);
    expect(printed).to.have.length(3).and.deep.equal(heard);
  });

  it('refuses bad options, and fails with an adapter', () => {
    const { sensor, failure } = rig();
    for (const options of [{ door: 'a b' }, { unlock: 'open' }, { colour: 1 }, { role: 'lead' }, { sensor: undefined }])
      expect(failure(door$({ door: 'front', sensor, ...options })).code).to.equal('invalid-argument');
    expect(failure(door$({ door: 'front', sensor, light: { effect: 'on' } })).code).to.equal('unsupported');
    const adapter = () => throwError(() => new SensorError('refused', 'No.'));
    expect(failure(door$({ door: 'front', sensor }, adapter)).message).to.equal('No.');
  });

  it('tells of each change to the people once, with the way that it came', () => {
    const { ask, store, result, of, advance } = doorRig();
    ask('rename', { name: 'Ann', new_name: 'Anne' });
    result(renamePerson$(store, { name: 'Bob', newName: 'Rob' }));
    ask('remove', { name: 'Anne' });
    result(removePerson$(store, { name: 'Rob' }));
    advance(2000);
    expect(of('change').map(({ change, person, by, previous }) => [change, person.name, by, previous])).to.deep.equal([
      ['renamed', 'Anne', 'test', 'Ann'],
      ['renamed', 'Rob', 'file', 'Bob'],
      ['removed', 'Anne', 'test', undefined],
      ['removed', 'Rob', 'file', undefined],
    ]);
  });

  it('holds a removal when an older file is put back, writes it again, and does not take back whoever is missing', () => {
    const { store, ask, result, press, advance, of } = doorRig();
    const old = result(store.load());
    expect(ask('remove', { name: 'Ann' }).result.pending).to.deep.equal([]);
    result(store.update(() => old));
    press('ann');
    expect([of('matched'), of('problem').map(({ code }) => code)]).to.deep.equal([[], ['older-file']]);
    expect(result(store.load()).people.map(({ name }) => name)).to.deep.equal(['Bob']);
    result(store.update((roster) => ({ ...roster, people: [] })));
    advance(1000);
    press('bob');
    expect([of('matched'), result(store.load()).people]).to.deep.equal([[], []]);
  });

  it('works with a store that drops stamps and tombstones, and does not keep writing to it', () => {
    const inner = memoryStore(rosterOf('Ann', 'Bob'));
    let writes = 0;
    const plain = ({ id, revision, people }) => ({
      id,
      revision,
      removed: [],
      people: people.map(({ id, name, fingers }) => ({ id, name, fingers })),
    });
    const store = { ...inner, update: (change) => inner.update((roster) => (writes++, plain(change(roster)))) };
    const { ask, result, advance, press, of } = doorRig({ store }, { enrolled: [] });
    ask('remove', { name: 'Bob' });
    ask('rename', { name: 'Ann', new_name: 'Anne' });
    result(renamePerson$(store, { name: 'Anne', newName: 'Annie' }));
    advance(60_000);
    press('Ann');
    expect([writes, of('matched')[0].person.name, of('problem')]).to.deep.equal([3, 'Annie', []]);
  });

  it('syncs no more often with a store that gives a new object at every load', () => {
    const inner = memoryStore(rosterOf('Ann'));
    let loads = 0;
    const store = { ...inner, load: () => inner.load().pipe(map((roster) => (loads++, structuredClone(roster)))) };
    const { advance } = doorRig({ store }, { enrolled: [] });
    advance(30_000);
    expect(loads).to.be.below(10);
  });

  it('says when the module goes and returns, and claims no count or revision while another is being filled', () => {
    const roster = rosterOf(...crowd(20));
    const { sim, sensor, result, advance, state, states, running } = doorRig(
      { store: memoryStore(roster) },
      { enrolled: [] },
    );
    advance(10_000);
    expect(state()).to.include({ templates: 20, revision: roster.revision });
    result(clearLibrary$(sensor));
    sim.unplug();
    advance(3000);
    const seen = states.length;
    sim.plug();
    advance(4000);
    expect(state()).to.include({ sensor: 'ready', templates: null, revision: null });
    expect(state().progress.total).to.equal(20);
    expect(states.slice(seen).every(({ templates }) => templates === null)).to.equal(true);
    advance(10_000);
    expect(state()).to.include({ templates: 20, revision: roster.revision, progress: undefined });
    expect(running.types.filter((type) => type.endsWith('line'))).to.deep.equal(['online', 'offline', 'online']);
  });

  describe('unlocks', () => {
    it('for a match, before anything else is told, and for nobody else', () => {
      const calls = [];
      const {
        press,
        heard,
        of: all,
      } = doorRig({ unlock: (opening) => (calls.push([opening, heard.at(-1).type]), of(0)) });
      press('eve');
      press('ann');
      const [{ id, person }] = all('matched');
      expect(calls).to.deep.equal([[{ id, person }, 'no-match']]);
    });

    it('one at a time, queues nothing, and lets the call finish when the door stops', () => {
      const [calls, ends] = [[], []];
      const { press, advance, scheduler, running, ask } = doorRig({
        unlock: ({ person }) => (calls.push(person.name), timer(5000, scheduler).pipe(finalize(() => ends.push(1)))),
      });
      press('ann');
      press('bob');
      expect(ask('unlock').error.code).to.equal('busy');
      advance(10_000);
      expect(calls).to.deep.equal(['Ann']);
      press('bob');
      running.stop();
      expect(ends).to.have.length(1);
      advance(5000);
      expect([calls, ends.length]).to.deep.equal([['Ann', 'Bob'], 2]);
    });

    it('again after a call that fails or never ends, each of which is a problem', () => {
      const fail$ = throwError(() => new Error('No relay.'));
      const outcomes = [fail$, fail$, NEVER, of(0)];
      const { press, advance, state, of: all } = doorRig({ unlock: () => outcomes.shift() });
      for (const finger of ['ann', 'bob', 'ann']) press(finger);
      advance(61_000);
      expect(all('problem').map(({ code }) => code)).to.deep.equal(Array(3).fill('unlock-failed'));
      expect(state().problems[0].message).to.include('after a minute');
      press('bob');
      expect([outcomes, state().problems]).to.deep.equal([[], []]);
    });

    it('for no match that is over 10 s old', () => {
      const calls = [];
      const inner = memoryStore(rosterOf(...crowd(1)));
      let wait$ = of(0);
      const store = { ...inner, load: () => defer(() => concat(wait$.pipe(ignoreElements()), inner.load())) };
      const unlock = () => (calls.push(1), []);
      const {
        press,
        advance,
        scheduler,
        of: all,
      } = doorRig({ store, unlock }, { enrolled: [] }, { timeouts: { callback: 30_000 } });
      wait$ = timer(11_000, scheduler);
      press('person 0');
      advance(15_000);
      expect([all('matched').length, calls, all('problem').map(({ code }) => code)]).to.deep.equal([
        1,
        [],
        ['late-match'],
      ]);
    });

    it('on request, and answers with a failure', () => {
      const outcomes = [of(0), throwError(() => new Error('No relay.')), NEVER];
      const { ask, of: all } = doorRig({ unlock: () => outcomes.shift() });
      expect(ask('unlock').result).to.deep.equal({ type: 'unlocked' });
      expect(ask('unlock').error).to.include({ code: 'unlock-failed' });
      expect(ask('unlock')).to.include({ error: undefined, took: 1000 });
      expect(all('unlock')[0]).to.include({ by: 'test' });
      expect(doorRig().ask('unlock').error.code).to.equal('unsupported');
    });
  });

  describe('takes requests', () => {
    it('of no unknown kind, and with no unknown field', () => {
      const { ask } = doorRig();
      for (const [kind, body] of [
        ['explode', {}],
        ['constructor', {}],
        ['set', { name: 'Ann', colour: 'red' }],
        ['remove', { name: 'Ann', label: 'toe' }],
        ['remove', { name: 'Ann', type: 'x' }],
        ['remove', {}],
        ['remove', { name: 5 }],
        ['info', []],
        ['info', null],
      ])
        expect(ask(kind, body).error?.code, kind).to.equal('invalid-argument');
      expect(ask('people').result.people.map(({ name }) => name)).to.deep.equal(['Ann', 'Bob']);
    });

    it('to enroll, one at a time, with progress while the module is first read, until cancelled', () => {
      const enrolled = Array.from({ length: 60 }, (_, i) => `stranger-${i}`);
      const { door, start, advance, ask, state, sim } = doorRig({ store: memoryStore() }, { enrolled });
      const first = start(door.request$('enroll', { name: 'Cho' }));
      advance(3000);
      expect(new Set(first.types)).to.deep.equal(new Set(['progress']));
      expect(ask('enroll', { name: 'Dee' }).error.code).to.equal('busy');
      expect(ask('cancel').result).to.deep.equal({ cancelled: true });
      expect(first.error.code).to.equal('cancelled');

      const second = start(door.request$('enroll', { name: 'Cho' }).pipe(sim.person.follow('cho')));
      advance(15_000);
      expect(second.result.person.name).to.equal('Cho');
      expect(state()).to.include({ prompt: null, templates: 61 });
    });

    it('by slot at a door without people', () => {
      const { ask, who, of } = doorRig({ store: undefined });
      expect(ask('remove', { slot: 0 }).result).to.include({ type: 'deleted', count: 1 });
      expect(ask('list').result.slots).to.deep.equal([1]);
      expect(ask('people').error.code).to.equal('unsupported');
      expect(who()).to.deep.equal({ 1: 'bob' });
      expect(of('change')[0]).to.include({ change: 'removed', slot: 0, by: 'test' });
    });
  });

  it('brings its resting light back after a verdict, an enrolment and an unplug, until it is turned off', () => {
    const { sim, press, advance, ask } = doorRig(
      { light: { effect: 'breathe', color: 'blue' } },
      { model: 'r503' },
      { model: 'r503' },
    );
    const restsAs = (light) => {
      advance(5000);
      expect(sim.light).to.include(light);
    };
    restsAs({ effect: 'breathe', color: 'blue' });
    press('eve');
    expect(sim.light).to.include({ effect: 'flash', color: 'red' });
    restsAs({ effect: 'breathe', color: 'blue' });
    ask('light', { effect: 'on', color: 'green' });
    ask('enroll', { name: 'Cho', timeout: 3 });
    restsAs({ effect: 'on', color: 'green' });
    ask('light', { effect: 'flash', count: 2 });
    restsAs({ effect: 'on', color: 'green' });
    sim.unplug();
    advance(2000);
    sim.plug();
    restsAs({ effect: 'on', color: 'green' });
    ask('light', { effect: 'off' });
    press('ann');
    advance(5000);
    expect(sim.light).not.to.include({ color: 'green' });
  });

  describe('as a follower', () => {
    const copyOf = (roster, complete = roster.revision) => ({ ...roster, following: { complete } });

    it('serves from a copy that it cannot write, says so, and tries again', () => {
      const inner = memoryStore(copyOf(rosterOf(...crowd(1))));
      let writable = false;
      const update = (change) =>
        writable ? inner.update(change) : throwError(() => new SensorError('invalid-file', 'Read-only.'));
      const { press, of, state, advance } = doorRig({ role: 'follow', store: { ...inner, update } }, { enrolled: [] });
      press('person 0');
      expect([of('matched').length, state().problems[0].code]).to.deep.equal([1, 'invalid-file']);
      writable = true;
      advance(2500);
      expect(state().problems).to.deep.equal([]);
    });

    it('saves a roster that arrives in many parts only a few times', () => {
      const [roster, inner, saved] = [rosterOf(...crowd(50)), memoryStore(), []];
      const update = (change) => inner.update((old) => (saved.push(change(old).people.length), change(old)));
      const { door, result, advance } = doorRig({ role: 'follow', store: { ...inner, update } }, { enrolled: [] });
      const people = result(PARTS.get(door.requests).people$);
      for (let count = 1; count <= 50; count++) {
        const copy = copyOf({ ...roster, people: roster.people.slice(0, count) }, count < 50 ? 0 : undefined);
        people.learn(() => copy, 'leader', count < 50);
        advance(100);
      }
      expect(saved).to.deep.equal([0, 50]);
    });
  });
});
