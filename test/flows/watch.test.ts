import { expect } from 'chai';
import { Subject, throwError } from 'rxjs';
import { createSensor, enroll$, identify$, info$, watchIdentify$, watchTouch$ } from '../../lib/index.js';
import { rig } from '../support/rig.js';

describe('watchers', () => {
  it('let an enrolment in at once, and do not judge the finger that it leaves', () => {
    const { sim, sensor, start, advance } = rig();
    const watcher = start(watchIdentify$(sensor));
    advance(1000);
    const enrolment = start(enroll$(sensor));
    advance(260);
    expect(enrolment.types).to.deep.equal(['place-finger']);
    sim.person.tap('eve', 700);
    advance(1500);
    sim.person.press('eve');
    advance(10_000);
    expect([enrolment.result, watcher.events]).to.deep.equal([{ type: 'enrolled', slot: 2 }, []]);
    sim.person.lift();
    advance(500);
    sim.person.press('eve');
    advance(1000);
    expect(watcher.events.map(({ slot }) => slot)).to.deep.equal([2]);
  });

  it('all see the same press, whatever other flows run between', () => {
    const { sim, sensor, start, advance, result } = rig();
    const watchers = [watchIdentify$(sensor), watchIdentify$(sensor), watchTouch$(sensor)].map(start);
    sim.person.press('bob');
    result(info$(sensor));
    advance(5000);
    expect(watchers.map(({ types }) => types)).to.deep.equal([['matched'], ['matched'], ['touch']]);
  });

  it('count a finger that is there when they start, even if an earlier flow took it', () => {
    const { sim, sensor, start, advance, result } = rig();
    sim.person.press('ann');
    result(identify$(sensor));
    const watcher = start(watchIdentify$(sensor));
    advance(1000);
    expect(watcher.types).to.deep.equal(['matched']);
  });

  it('outlive a tap too quick to read and a passing refusal, but not a lasting one', () => {
    const { sim, sensor, start, advance } = rig();
    const watcher = start(watchIdentify$(sensor));
    advance(100);
    sim.person.tap('ann', 1);
    sim.faults.inject('packet-error', { opcode: 0x01, confirmation: 0x29, times: 3 });
    advance(2000);
    sim.person.tap('bob', 400);
    advance(1000);
    expect(watcher.events.map(({ slot }) => slot)).to.deep.equal([1]);
    sim.faults.inject('packet-error', { opcode: 0x01, confirmation: 0x29, times: 100 });
    advance(30_000);
    expect(watcher.error.confirmation).to.equal(0x29);
  });

  it('look less often when it is quiet, and often again after a press', () => {
    const { sim, sensor, start, advance, sent } = rig();
    const looksInASecond = () => (sent(), advance(1000), sent().length);
    start(watchTouch$(sensor));
    advance(4000);
    expect(looksInASecond()).to.be.within(12, 13);
    sim.person.tap('ann', 100);
    advance(500);
    expect(looksInASecond()).to.be.within(28, 29);
  });

  it('refuse a range beyond the library without waiting for a finger', () => {
    const { sensor, failure } = rig();
    expect(failure(watchIdentify$(sensor, { lastSlot: 5000 })).code).to.equal('invalid-argument');
  });
});

describe('the Touch pin', () => {
  for (const touch of ['active-high', 'active-low']) {
    it(`slows polling and wakes it at once, ${touch} and bouncing`, () => {
      const { sim, sensor, start, advance, sent } = rig({ model: { touch, touchBounce: 20 } });
      const watcher = start(watchTouch$(sensor, { touch$: sim.touch$ }));
      advance(1000);
      sent();
      advance(10_100);
      expect(sent().length).to.be.within(9, 11);
      sim.person.press('ann');
      advance(230);
      expect(watcher.types).to.deep.equal(['touch']);
      advance(2000);
      sim.person.lift();
      advance(230);
      expect(watcher.types).to.deep.equal(['touch', 'release']);
    });
  }

  it('does not miss a lift that came and went while a press was being judged', () => {
    const { sim, sensor, start, advance } = rig();
    const watcher = start(watchIdentify$(sensor, { touch$: sim.touch$ }));
    advance(2500);
    sim.person.tap('ann', 200);
    advance(900);
    sim.person.tap('bob', 3000);
    advance(4000);
    expect(watcher.events.map(({ slot }) => slot)).to.deep.equal([0, 1]);
  });

  it('may come from the transport', () => {
    const { sim, start, advance, sent } = rig();
    const watcher = start(watchIdentify$(createSensor(sim.connect({ touchLine: true }))));
    advance(10_500);
    expect(sent().length).to.be.below(25);
    sim.person.tap('ann', 250);
    advance(600);
    expect(watcher.types).to.deep.equal(['matched']);
  });

  it('may be dead, or fail', () => {
    for (const pin of [(sim) => sim.touch$, () => throwError(() => new Error('GPIO'))]) {
      const { sim, sensor, result } = rig({ model: { touch: 'dead' } });
      const late = sim.person.follow('ann', { reactionTime: 2500 });
      expect(result(identify$(sensor, { touch$: pin(sim) }).pipe(late)).type).to.equal('matched');
    }
  });

  it('gives no touch for a pulse without a finger', () => {
    const { sensor, start, advance } = rig();
    const touch$ = new Subject();
    const watcher = start(watchTouch$(sensor, { touch$ }));
    for (const level of [true, false, true]) {
      touch$.next(level);
      advance(700);
    }
    expect(watcher).to.deep.include({ events: [], ended: false });
  });

  it('does not stretch the wait for a finger', () => {
    const { sensor, run } = rig();
    const { error, took } = run(identify$(sensor, { touch$: new Subject(), fingerTimeout: 1200 }));
    expect(error.code).to.equal('finger-timeout');
    expect(took).to.be.below(1300);
  });
});
