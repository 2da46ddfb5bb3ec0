import { expect } from 'chai';
import { entryOf } from '../../lib/door/logbook.js';
import { setGroup, setRules } from '../../lib/people/access/edit.js';
import { emptyRoster, memoryStore } from '../../lib/people/index.js';
import { findByName } from '../../lib/people/find.js';
import { rosterOf } from '../mqtt/rosters.js';
import { silentSwap } from '../support/silent-swap.js';
import { clock } from '../support/rig.js';
import { createSensor, pair$ } from '../../lib/index.js';
import { door$ } from '../../lib/door/index.js';
import { createSimulator } from '../../transports/simulator/index.js';
import { doorRig } from './rig.js';

describe("a door's health", () => {
  it('is down while its module is away, degraded by any other problem, and logs the end of each', () => {
    const { sim, door, advance, state, heard } = doorRig();
    const after = (action) => (action(), advance(10_000), state().health);
    expect([
      state().health,
      after(() => door.report('held-open', 'It is open.')),
      after(() => sim.unplug()),
      after(() => sim.plug()),
      after(() => door.report('held-open', undefined)),
    ]).to.deep.equal(['ok', 'degraded', 'down', 'degraded', 'ok']);
    const entries = heard.flatMap((event) => entryOf('front', event) ?? []);
    expect(entries.map(({ what, code = '' }) => `${what} ${code}`)).to.deep.equal([
      'start ',
      'problem held-open',
      'problem disconnected',
      'cleared disconnected',
      'cleared held-open',
    ]);
  });

  it('keeps no name of someone who is removed', () => {
    const { press, ask, state } = doorRig();
    press('ann');
    ask('remove', { name: 'Bob' });
    expect(state().last_person).to.equal('Ann');
    ask('rename', { name: 'Ann', new_name: 'Anne' });
    ask('remove', { name: 'Anne' });
    expect(state().last_person).to.equal(null);
  });

  it('is down with `keepTrying` for a module with another password, which otherwise ends the door', () => {
    expect(doorRig({ store: undefined }, { password: 7 }).running.error.code).to.equal('password-required');
    const { running, press, advance, state, of } = doorRig({ store: undefined, keepTrying: true }, { password: 7 });
    press('ann');
    advance(60_000);
    expect([running.ended, state().health, of('matched')]).to.deep.equal([false, 'down', []]);
    expect(of('problem').map(({ code }) => code)).to.deep.equal(['password-required']);
  });

  it('matches nobody on a module that is not the paired one, and goes on when that is back', () => {
    const { scheduler, result, start, advance } = clock();
    const [ours, theirs] = [['ann'], ['eve']].map((enrolled) => createSimulator({ scheduler, enrolled }));
    const plain = createSensor(ours.transport);
    const { secret } = result(pair$(plain));
    void plain.close();
    advance(100);
    const { transport, swap } = silentSwap(ours, theirs);
    let state;
    const sensor = createSensor(transport, { pairing: secret });
    const running = start(
      door$({ door: 'front', sensor, keepTrying: true }, (door) => door.state$.forEach((now) => (state = now))),
    );
    advance(1000);
    swap();
    theirs.person.tap('eve', 900);
    advance(20_000);
    expect([running.types.includes('matched'), state.health]).to.deep.equal([false, 'down']);
    expect(state.problems.map(({ code }) => code)).to.deep.equal(['wrong-sensor']);
    swap(0);
    advance(10_000);
    ours.person.tap('ann', 900);
    advance(2000);
    expect([running.types.includes('matched'), state.health]).to.deep.equal([true, 'ok']);
  });
});

describe("a running door's people file", () => {
  const put = ({ result, advance }, store, change) => (result(store.update(change)), advance(3000));
  const verdictOf = ({ press, heard }, finger) => {
    press(finger);
    const { person, denied, type } = heard.findLast(({ capturedAt }) => capturedAt);
    return person?.name ?? denied?.reason ?? type;
  };

  it("is not given up for another roster's, which is left as it is", () => {
    const [own, foreign] = [rosterOf('ann'), rosterOf('bob')];
    const store = memoryStore(own);
    const rig = doorRig({ store });
    put(rig, store, () => foreign);
    expect([verdictOf(rig, 'ann'), verdictOf(rig, 'bob')]).to.deep.equal(['ann', 'no-match']);
    expect(rig.state().problems.map(({ code }) => code)).to.deep.equal(['other-roster']);
    expect(rig.ask('add', { name: 'Cho' }).error.message).to.include('another roster');
    expect(rig.result(store.load())).to.equal(foreign);
    put(rig, store, () => own);
    expect(rig.state().health).to.equal('ok');
  });

  it('names a rule that an edit has put where it has no effect', () => {
    const store = memoryStore(rosterOf('ann'));
    const rig = doorRig({ store });
    put(rig, store, (roster) => ({ ...roster, people: [{ ...roster.people[0], suspended: true }] }));
    rig.ask('add', { name: 'Bob' });
    put(rig, store, (roster) => ({ ...roster }));
    expect(rig.of('problem').map(({ message }) => message)).to.match(
      /^These fields .* no effect: "suspended" of ann\.[^"]*$/,
    );
  });

  it('is not changed by a request that was held up, after one that was asked for later', () => {
    const { door, run } = doorRig();
    const set = (suspended, age) =>
      run(door.request$('set', { name: 'Ann', suspended }, 'web', 'page', age)).error?.code;
    const outcomes = [
      set(true, 9000),
      set(false, 6000),
      set(false, 8000),
      set(true, 100),
      set(false, 500),
      set(true, 31_000),
    ];
    expect(outcomes).to.deep.equal([undefined, undefined, 'overtaken', undefined, undefined, 'late']);
  });

  it('is given up while it is new and empty', () => {
    const store = memoryStore(emptyRoster());
    const rig = doorRig({ store });
    put(rig, store, () => rosterOf('ann'));
    expect([verdictOf(rig, 'ann'), rig.state().health]).to.deep.equal(['ann', 'ok']);
  });

  for (const [from, to, verdict] of [
    ['staff', 'visitors', 'door'],
    ['visitors', 'staff', 'ann'],
  ]) {
    it(`takes an edit by hand from ${from} to ${to}, which the file from before does not undo`, () => {
      const groups = setGroup(setGroup(rosterOf('ann'), { name: 'staff' }), { name: 'visitors', doors: 'back' });
      const before = setRules(groups, findByName(groups, 'ann'), { groups: from });
      const store = memoryStore(before);
      const rig = doorRig({ store });
      const [ann] = before.people;
      put(rig, store, () => ({ ...before, people: [{ ...ann, accessRules: { ...ann.accessRules, groups: [to] } }] }));
      expect([verdictOf(rig, 'ann'), rig.of('problem')]).to.deep.equal([verdict, []]);
      put(rig, store, () => ({ ...before }));
      expect(verdictOf(rig, 'ann')).to.equal(verdict);
      expect(rig.of('problem')[0].message).to.include('ann');
    });
  }
});
