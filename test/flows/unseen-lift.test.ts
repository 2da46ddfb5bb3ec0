import { expect } from 'chai';
import { filter, map, timer } from 'rxjs';
import { backup$, deleteSlots$, light$, restore$, watchIdentify$, watchTouch$ } from '../../lib/index.js';
import { adoptSlot$, memoryStore, syncPeople$, watchPeople$ } from '../../lib/people/index.js';
import { rig } from '../support/rig.js';

const [GEN_IMG, SEARCH] = [0x01, 0x04];
const people = (count) => Array.from({ length: count }, (_, slot) => `person ${slot}`);
const verdicts = ({ events }) => events.map(({ slot, type }) => slot ?? type);

describe('a queue of people beside a long job', () => {
  const QUEUE = [0, 1, 2, 2, 'eve', 'mal', 3, 'eve', 'eve', 4];
  const enrolled = people(50);
  const source = rig({ enrolled });
  const { backup } = source.result(backup$(source.sensor));
  const JOBS = {
    backup: [enrolled, backup$],
    restore: [people(5), (sensor) => restore$(sensor, { backup })],
  } as const;

  for (const [name, [enrolled, job]] of Object.entries(JOBS)) {
    it(`gets one verdict each with lifts of 0.2 s, also strangers and repeats: ${name}`, () => {
      const { sim, sensor, start, advance } = rig({ enrolled });
      const watcher = start(watchIdentify$(sensor));
      const running = start(job(sensor));
      advance(300);
      for (const who of QUEUE) {
        sim.person.tap(typeof who === 'number' ? `person ${who}` : who, 1000);
        advance(1200);
      }
      expect(running.ended).to.equal(false);
      advance(15_000);
      expect(verdicts(watcher)).to.deep.equal(QUEUE.map((who) => (typeof who === 'number' ? who : 'no-match')));
      expect([running.ended, running.error]).to.deep.equal([true, undefined]);
    });
  }

  it('gets one verdict each when a lift fits between two captures', () => {
    const { sim, sensor, start, advance } = rig({ enrolled });
    const watcher = start(watchIdentify$(sensor));
    start(backup$(sensor));
    for (const name of people(10)) {
      sim.person.tap(name, 1100);
      advance(1200);
    }
    advance(1000);
    expect(verdicts(watcher)).to.deep.equal([...Array(10).keys()]);
  });

  for (const sunlight of [true, false]) {
    it(`lets the job go on under a finger that stays, and notices the next, with sunlight: ${sunlight}`, () => {
      const { sim, sensor, start, advance } = rig({ enrolled }, { sunlight });
      const watcher = start(watchIdentify$(sensor));
      const running = start(backup$(sensor));
      for (const name of ['person 1', 'person 2', 'eve', 'person 1']) {
        sim.person.press(name);
        advance(5000);
      }
      expect([verdicts(watcher), running.ended]).to.deep.equal([[1, 2, 'no-match', 1], true]);
    });
  }

  it('sees the lift of a finger that the job began under', () => {
    const { sim, sensor, start, advance } = rig({ enrolled });
    const watcher = start(watchIdentify$(sensor));
    advance(500);
    sim.person.tap('person 1', 900);
    advance(100);
    start(backup$(sensor));
    advance(1100);
    sim.person.tap('person 1', 900);
    advance(2000);
    expect(verdicts(watcher)).to.deep.equal([1, 1]);
  });

  it('has the light set while the job waits for a lift', () => {
    const { sim, sensor, start, advance, run } = rig({ enrolled, model: 'r503' }, { model: 'r503' });
    start(watchIdentify$(sensor));
    start(backup$(sensor));
    sim.person.press('person 1');
    advance(1200);
    expect(run(light$(sensor, { effect: 'on', color: 'blue' })))
      .to.have.property('took')
      .below(300);
  });

  it('gives no second verdict to a finger that a cancelled deletion had kept out', () => {
    const { sim, sensor, start, advance } = rig({ enrolled });
    const watcher = start(watchIdentify$(sensor));
    const running = start(deleteSlots$(sensor, { slots: [...Array(50).keys()] }));
    sim.person.press('person 49');
    advance(4000);
    running.stop();
    advance(4000);
    expect(verdicts(watcher)).to.deep.equal(['no-match']);
  });

  it('gives no second verdict to a finger whose slot is deleted under it', () => {
    const { sim, sensor, start, advance } = rig({ enrolled });
    const watcher = start(watchIdentify$(sensor));
    sim.person.press('person 20');
    advance(1000);
    const running = start(deleteSlots$(sensor, { slots: [...Array(40).keys()] }));
    advance(20_000);
    expect([verdicts(watcher), running.ended]).to.deep.equal([[20], true]);
  });
});

describe('a sync', () => {
  it('outwaits a press that is longer than the limit for queued flows', () => {
    const store = memoryStore();
    const source = rig();
    for (const [slot, name] of ['Ann', 'Bob'].entries())
      source.result(adoptSlot$(source.sensor, store, { slot, name }));
    const { sim, sensor, start, advance } = rig({ enrolled: ['ann'] }, { timeouts: { lock: 1000 } });
    const watcher = start(watchPeople$(sensor, store));
    advance(500);
    const syncing = start(syncPeople$(sensor, store));
    sim.person.tap('ann', 2500);
    advance(6000);
    expect([verdicts(watcher), syncing.result]).to.deep.equal([
      [0],
      { type: 'synced', written: 1, deleted: 0, unknown: [] },
    ]);
  });
});

describe('a Touch pin', () => {
  it('keeps watch between polls, so that a finger which stays is looked up once', () => {
    const { sim, sensor, start, advance, sent } = rig({}, { sunlight: false });
    start(watchIdentify$(sensor, { touch$: sim.touch$ }));
    advance(2900);
    sim.person.press('ann');
    advance(5000);
    expect(sent().filter((name) => name === 'Search')).to.have.length(1);
  });
});

describe('a finger after a blind spell', () => {
  /** Ann gets her verdict. Then `blind` strikes at a poll, and `next` is on the glass by the poll after. */
  const after = (blind, next, simulator = {}, first = 'ann') => {
    const world = rig(simulator, { sunlight: false });
    const { sim, sensor, start, advance } = world;
    const watcher = start(watchIdentify$(sensor));
    advance(500);
    sim.person.press(first);
    advance(1000);
    const struck = sim.log$.pipe(filter(({ type }) => type === 'fault')).subscribe(() => {
      struck.unsubscribe();
      if (next !== first) world.at(20, () => sim.person.press(next));
    });
    blind(world);
    advance(6000);
    return verdicts(watcher);
  };
  const fault = (kind, ms?) => (world) => world.sim.faults.inject(kind, { opcode: GEN_IMG, packet: 'reply', ms });
  const SPELLS = {
    'a lost reply': fault('lost'),
    'a damaged reply': fault('damaged'),
    'a late reply': fault('late', 600),
    'a restart': fault('restart'),
  };

  for (const [name, blind] of Object.entries(SPELLS)) {
    it(`gets a verdict only if it is another: ${name}`, () => {
      expect(after(blind, 'bob')).to.deep.equal([0, 1]);
      expect(after(blind, 'eve')).to.deep.equal([0, 'no-match']);
      expect(after(blind, 'bob', {}, 'eve')).to.deep.equal(['no-match', 1]);
      expect(after(blind, 'ann')).to.deep.equal([0]);
      expect(after(blind, 'eve', {}, 'eve')).to.deep.equal(['no-match']);
    });
  }

  it('does so on a module that allows one Search for a press', () => {
    const answers = ['ann', 'bob', 'eve'].map((next) =>
      after(fault('lost'), next, { model: { searchNeedsLift: true } }),
    );
    expect(answers).to.deep.equal([[0], [0, 1], [0, 'no-match']]);
  });

  it('is not another because one look fails', () => {
    const twice = ({ sim, at }) => {
      sim.faults.inject('lost', { opcode: GEN_IMG, packet: 'reply' });
      sim.faults.inject('packet-error', { opcode: SEARCH, confirmation: 0x09 });
      at(3500, () => sim.faults.inject('lost', { opcode: GEN_IMG, packet: 'reply' }));
    };
    expect(after(twice, 'ann')).to.deep.equal([0]);
  });

  it('is not another because Search prefers its other slot', () => {
    const second = (world) => {
      world.sim.enroll(0, 'ann');
      fault('lost')(world);
    };
    expect(after(second, 'ann', { enrolled: { 5: 'ann' } })).to.deep.equal([5]);
  });

  it('gets a verdict if it came while a slow `accept` judged the last', () => {
    const { sim, sensor, start, advance, scheduler } = rig({}, { sunlight: false });
    const accept = () => timer(1000, scheduler).pipe(map(() => true));
    const watcher = start(watchIdentify$(sensor, { accept }));
    advance(500);
    sim.person.tap('ann', 1000);
    advance(1200);
    sim.person.press('bob');
    advance(6000);
    expect(verdicts(watcher)).to.deep.equal([0, 1]);
  });
});

describe('a module that has power only while it is touched', () => {
  const visits = (names, pause, model = {}) => {
    const { sim, sensor, start, advance } = rig({ model }, { sunlight: false });
    const [watcher, touches] = [watchIdentify$(sensor), watchTouch$(sensor)].map(start);
    for (const name of names) {
      sim.powerOn();
      sim.person.press(name);
      advance(4000);
      sim.powerOff();
      sim.person.lift();
      advance(pause);
    }
    return [verdicts(watcher), touches.types.filter((type) => type === 'touch').length];
  };

  it('gives each press its verdict after a long silence, with or without a power-on byte', () => {
    const names = ['ann', 'ann', 'eve', 'mal', 'bob'];
    const expected = [[0, 0, 'no-match', 'no-match', 1], 5];
    for (const pause of [2500, 8000, 30_000]) expect(visits(names, pause), `${pause} ms`).to.deep.equal(expected);
    expect(visits(names, 8000, { powerOnBytes: [] })).to.deep.equal(expected);
  });

  it('is not taken to have woken by a lone 00, which noise gives too', () => {
    const { sim, sensor, start, advance } = rig({ model: { powerOnBytes: [0x00] } }, { sunlight: false });
    const watcher = start(watchIdentify$(sensor));
    sim.person.press('ann');
    advance(1000);
    sim.powerOff();
    advance(2500);
    sim.powerOn();
    advance(4000);
    expect(verdicts(watcher)).to.deep.equal([0]);
  });

  it('gives another person their verdict after a short one', () => {
    expect(visits(['ann', 'ann', 'bob', 'eve'], 300)).to.deep.equal([[0, 1, 'no-match'], 1]);
  });
});
