import { expect } from 'chai';
import { tap } from 'rxjs';
import { enroll$, identify$, retryTransient } from '../../lib/index.js';
import { rig } from '../support/rig.js';

describe('enroll$', () => {
  it('takes the lowest free slot', () => {
    const { sensor, result, by, who } = rig({ enrolled: { 0: 'ann', 1: 'bob', 3: 'cy' } });
    expect(result(enroll$(sensor).pipe(by('eve')))).to.deep.equal({ type: 'enrolled', slot: 2 });
    expect(who()).to.deep.equal({ 0: 'ann', 1: 'bob', 2: 'eve', 3: 'cy' });
    expect(result(identify$(sensor).pipe(by('eve'))).slot).to.equal(2);
  });

  for (const [code, simulator, options] of [
    ['slot-occupied', {}, { slot: 1 }],
    ['library-full', { capacity: 2 }, {}],
    ['invalid-argument', {}, { slot: 1700 }],
    ['invalid-argument', {}, { slot: '1' }],
    ['invalid-argument', {}, { slots: 5 }],
    ['invalid-argument', {}, { slot: 1, overwrite: 'no' }],
  ]) {
    it(`gives ${code} for ${JSON.stringify(options)} before it asks for a finger`, () => {
      const { sensor, run } = rig(simulator);
      const { error, events } = run(enroll$(sensor, options));
      expect([error.code, events]).to.deep.equal([code, []]);
    });
  }

  it('refuses a finger that is enrolled, unless duplicates are allowed', () => {
    const { sensor, result, failure, by } = rig();
    expect(failure(enroll$(sensor).pipe(by('bob')))).to.include({ code: 'already-enrolled', slot: 1 });
    expect(result(enroll$(sensor, { allowDuplicate: true }).pipe(by('bob'))).slot).to.equal(2);
  });

  it('replaces a slot on request, also with its own finger, but not if that finger is elsewhere too', () => {
    const { sim, sensor, result, failure, by, who } = rig();
    result(enroll$(sensor, { slot: 1, overwrite: true }).pipe(by('bob')));
    result(enroll$(sensor, { slot: 0, overwrite: true }).pipe(by('eve')));
    expect(who()).to.deep.equal({ 0: 'eve', 1: 'bob' });
    sim.enroll(5, 'bob');
    expect(failure(enroll$(sensor, { slot: 1, overwrite: true }).pipe(by('bob'))).slot).to.equal(5);
    expect(failure(enroll$(sensor, { slot: 5, overwrite: true }).pipe(by('bob'))).slot).to.equal(1);
  });

  it('numbers its presses, and says why a lift is asked for after a poor one', () => {
    const { sim, sensor, run, by } = rig();
    sim.person.smudge();
    const { events } = run(enroll$(sensor).pipe(by('eve')));
    const details = (wanted) =>
      events.filter(({ type }) => type === wanted).map(({ press, reason }) => press ?? reason);
    expect([details('place-finger'), details('lift-finger')]).to.deep.equal([
      [1, 1, 2],
      ['smudged', undefined],
    ]);
  });

  it('gives up after three rescans, and stores nothing', () => {
    const { sim, sensor, run, who } = rig();
    const smudging = tap(({ type }) => (type === 'place-finger' ? sim.person.smudge() : sim.person.lift()));
    const { error, events } = run(enroll$(sensor).pipe(smudging));
    expect(error.code).to.equal('bad-scan');
    expect(events.filter(({ type }) => type === 'retry')).to.deep.equal(
      Array(3).fill({ type: 'retry', reason: 'smudged' }),
    );
    expect(who()).to.deep.equal({ 0: 'ann', 1: 'bob' });
  });

  it('gives the person the whole time for each step', () => {
    const { sim, sensor, result } = rig();
    expect(result(enroll$(sensor).pipe(sim.person.follow('eve', { reactionTime: 9000 }))).type).to.equal('enrolled');
  });

  it('waits for ever if told to', () => {
    const { sim, sensor, result } = rig({ timing: { NoFinger: 900 } });
    const slow = sim.person.follow('eve', { reactionTime: 600_000 });
    expect(result(enroll$(sensor, { fingerTimeout: Infinity }).pipe(slow)).type).to.equal('enrolled');
  });

  it('needs no third press when the module restarts just before Store', () => {
    const { sim, sensor, run, by, who, log } = rig();
    sim.faults.inject('restart', { opcode: 0x06, packet: 'command' });
    expect(run(enroll$(sensor).pipe(by('eve'))).types).to.not.include('retry');
    expect(who()).to.deep.equal({ 0: 'ann', 1: 'bob', 2: 'eve' });
    expect(log.filter(({ type }) => type === 'store')).to.have.length(1);
  });

  it("stores once when Store's reply is lost", () => {
    const { sim, sensor, result, by, sent } = rig();
    sim.faults.inject('lost', { opcode: 0x06, packet: 'reply' });
    expect(result(enroll$(sensor).pipe(by('eve'))).slot).to.equal(2);
    expect(sent().filter((name) => name === 'Store')).to.have.length(1);
  });

  it('is not misled by the refusal of a doubled Store', () => {
    const { sim, sensor, result, by, who } = rig({
      model: { whileBusy: 'queue', usedSlotCode: 0x22, emptySlotCode: 0x23 },
    });
    sim.faults.inject('doubled', { opcode: 0x06, packet: 'command' });
    expect([result(enroll$(sensor).pipe(by('eve'))).slot, who()[2]]).to.deep.equal([2, 'eve']);
  });

  it('does not believe an OK for a Store that wrote nothing', () => {
    const { sim, sensor, result, by, who } = rig();
    sim.faults.inject('packet-error', { opcode: 0x06, confirmation: 0x00 });
    result(enroll$(sensor).pipe(by('eve')));
    expect(who()[2]).to.equal('eve');
  });

  it('is not retried once it may have been stored', () => {
    const { sim, sensor, failure, by, scheduler, who } = rig();
    sim.faults.inject('unplug', { opcode: 0x06, packet: 'reply', ms: 100 });
    const error = failure(enroll$(sensor, { allowDuplicate: true }).pipe(by('eve'), retryTransient({ scheduler })));
    expect(error).to.include({ code: 'disconnected', slot: 2, transient: false });
    expect(who()).to.deep.equal({ 0: 'ann', 1: 'bob', 2: 'eve' });
  });

  it('does not take a slot for free because one read of it failed', () => {
    const { sim, sensor, failure, result, by } = rig({ capacity: 50, model: { index: 'none' } });
    sim.faults.inject('packet-error', { opcode: 0x07, confirmation: 0x0c });
    expect(failure(enroll$(sensor, { slot: 1 })).code).to.equal('slot-occupied');
    sim.faults.inject('packet-error', { opcode: 0x07, confirmation: 0x0c });
    expect(result(enroll$(sensor).pipe(by('eve'))).slot).to.equal(2);
  });

  it('never takes a damaged slot for a free one @sweep', () => {
    const indexed = rig();
    indexed.sim.damage(0);
    expect(indexed.failure(enroll$(indexed.sensor, { slot: 0 })).code).to.equal('slot-occupied');
    expect(indexed.result(enroll$(indexed.sensor).pipe(indexed.by('eve'))).slot).to.equal(2);
    const scanned = rig({ capacity: 50, model: { index: 'none' } });
    scanned.sim.damage(0);
    for (const options of [{}, { slot: 0 }]) {
      expect(scanned.failure(enroll$(scanned.sensor, options)).code).to.equal('damaged-slot');
    }
  });
});
