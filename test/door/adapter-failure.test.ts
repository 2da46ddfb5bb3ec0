import { expect } from 'chai';
import { setImmediate as breathe } from 'node:timers/promises';
import { finalize, mergeMap, NEVER, Subject, throwError } from 'rxjs';
import { keepRunning } from '../../lib/door/index.js';
import { doorRig } from './rig.js';

const BOOM = new Error('Boom.');
const FAILURES = {
  throws() {
    throw BOOM;
  },
  rejects: () => Promise.reject(BOOM),
  'returns an observable that fails': () => throwError(() => BOOM),
};
const codesOf = ({ problems }) => problems.map(({ code }) => code);

describe('an adapter in door$', () => {
  it('may return nothing or a promise, and the door outlives it', async () => {
    const { press, of, running } = doorRig({ adapters: [() => {}, async () => {}, async () => 'done'] });
    await breathe();
    press('ann');
    expect([of('matched').length, running.ended]).to.eql([1, false]);
    expect(running.events.every((event) => typeof event.type === 'string')).to.equal(true);
  });

  it('has its observable run as long as the door, also if it comes in a promise', async () => {
    let ended = 0;
    const work$ = NEVER.pipe(finalize(() => ended++));
    const { running } = doorRig({ adapters: [() => work$, async () => work$] });
    await breathe();
    expect(ended).to.equal(0);
    running.stop();
    expect(ended).to.equal(2);
  });

  for (const [how, adapter] of Object.entries(FAILURES)) {
    it(`ends the door if it ${how}, and the other adapters hear of the end`, async () => {
      let hasHeard = false;
      const other = (door) => void door.events$.subscribe({ complete: () => (hasHeard = true) });
      const { running } = doorRig({ adapters: [other, adapter] });
      await breathe();
      expect(running.error).to.equal(BOOM);
      expect(hasHeard, 'events$ has completed').to.equal(true);
    });
  }

  it('ends the door with a `busy` that it does not catch', () => {
    const presses$ = new Subject<void>();
    const button = (door) => presses$.pipe(mergeMap(() => door.requests.unlock()));
    const { running } = doorRig({ unlock: () => NEVER, adapters: [button] });
    presses$.next();
    presses$.next();
    expect(running.error.code).to.equal('busy');
  });
});

describe('keepRunning', () => {
  /** A door with an adapter that does `work` at each start, and fails on demand. */
  function fragile(work: (door) => unknown = () => {}) {
    let failure$;
    const adapter = (door) => (work(door), (failure$ = new Subject()));
    return { ...doorRig({ adapters: [keepRunning(adapter, 'bell')] }), fail: () => failure$.error(BOOM) };
  }

  for (const [how, adapter] of Object.entries(FAILURES)) {
    it(`has the door go on with a problem if the adapter ${how}`, async () => {
      const { state, press, of } = doorRig({ adapters: [keepRunning(adapter, 'bell')] });
      await breathe();
      press('ann');
      expect([of('matched').length, codesOf(state())]).to.eql([1, ['adapter-failed']]);
      expect(state().problems[0].message).to.include('bell').and.include('Boom.');
    });
  }

  it('waits 1 s, doubling up to a minute, and makes one event of it all', () => {
    let starts = 0;
    const { advance, fail, of } = fragile(() => starts++);
    for (const seconds of [1, 2, 4, 8, 16, 32, 60, 60]) {
      const before = starts;
      fail();
      advance(seconds * 1000 - 1);
      expect(starts).to.equal(before);
      advance(1);
      expect(starts).to.equal(before + 1);
    }
    expect(of('problem')).to.have.length(1);
  });

  it('ends the problem after 5 s without a failure, and then waits only 1 s again', () => {
    let starts = 0;
    const { advance, fail, state } = fragile(() => starts++);
    fail();
    advance(5999);
    expect(codesOf(state())).to.eql(['adapter-failed']);
    advance(1);
    expect(codesOf(state())).to.eql([]);
    fail();
    advance(1000);
    expect(starts).to.equal(3);
  });

  it('takes away the offers, problems and subscriptions of a failed run, and lets the next have them', () => {
    let [starts, heard] = [0, 0];
    const { advance, fail, state, ask, door } = fragile((own) => {
      const run = ++starts;
      own.offer('ring', { run: () => ({ run }) });
      own.report('flat', 'The battery is flat.');
      own.events$.subscribe(({ type }) => type === 'note' && heard++);
    });
    fail();
    expect([codesOf(state()), ask('ring').error.code]).to.eql([['adapter-failed'], 'invalid-argument']);
    advance(6000);
    door.note('Anyone there?');
    expect([codesOf(state()), ask('ring').result, heard]).to.eql([['flat'], { run: 2 }, 1]);
  });

  it('keeps no problem or offer that a failed run makes late', () => {
    const runs = [];
    const { advance, fail, state, ask } = fragile((own) => {
      if (runs.push(own) > 1) own.offer('ring', { run: () => ({ fresh: true }) });
    });
    fail();
    // As from a timer or a promise that the first run has left behind.
    runs[0].report('flat', 'The battery is flat.');
    runs[0].offer('ring', { run: () => ({ fresh: false }) });
    advance(120_000);
    expect([codesOf(state()), ask('ring').result]).to.eql([[], { fresh: true }]);
  });

  it('starts nothing again that has ended well, or once the door has stopped', () => {
    let starts = 0;
    const stopped = fragile(() => starts++);
    stopped.fail();
    stopped.running.stop();
    stopped.advance(120_000);
    doorRig({ adapters: [keepRunning(() => void starts++)] }).advance(120_000);
    expect(starts).to.equal(2);
  });
});
