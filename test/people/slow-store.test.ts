import { expect } from 'chai';
import { concatMap, NEVER, timer } from 'rxjs';
import { createSensor, enroll$, identify$ } from '../../lib/index.js';
import { enrollPerson$, identifyPerson$, watchPeople$ } from '../../lib/people/index.js';
import { door, said } from './rig.js';

describe("a user's code that does not answer", () => {
  function stalling() {
    const built = door();
    built.enroll('Ann');
    const stalls = { load: false, update: false };
    const store = {
      load: () => (stalls.load ? NEVER : built.store.load()),
      update: (change) => (stalls.update ? NEVER : built.store.update(change)),
    };
    return { ...built, store, stalls, inner: built.store };
  }

  it('costs a watcher that press, says why, and leaves the next to be tried', () => {
    const { sensor, store, stalls, start, advance, tap } = stalling();
    const watcher = start(watchPeople$(sensor, store));
    stalls.load = true;
    tap('ann');
    advance(10_000);
    expect(watcher.result.error).to.include({ code: 'callback-timeout' });
    expect(watcher.result.error.message).to.include('`load`');
    stalls.load = false;
    tap('ann');
    expect(said(watcher)).to.deep.equal(['no-match', 'Ann']);
  });

  it('does not keep a watcher from starting', () => {
    const { sensor, store, stalls, start, advance, tap } = stalling();
    stalls.load = true;
    const watcher = start(watchPeople$(sensor, store));
    advance(11_000);
    stalls.load = false;
    tap('ann');
    expect(said(watcher)).to.deep.equal(['Ann']);
  });

  it('fails a one-shot flow', () => {
    const { sensor, store, stalls, failure, by } = stalling();
    stalls.load = true;
    for (const flow$ of [identifyPerson$(sensor, store), identify$(sensor, { accept: () => NEVER })])
      expect(failure(flow$.pipe(by('ann'))).code).to.equal('callback-timeout');
  });

  it('leaves no template without a name, and lets the sensor close', async () => {
    const { sensor, store, stalls, start, advance, by, who } = stalling();
    stalls.update = true;
    const enrolment = start(enrollPerson$(sensor, store, { name: 'Bob' }).pipe(by('bob')));
    advance(5000);
    const closed = sensor.close();
    advance(30_000);
    await closed;
    expect([enrolment.error.code, who()]).to.deep.equal(['callback-timeout', { 0: 'ann' }]);
  });

  it('saves nothing later that has been reported as failed', () => {
    const { sensor, inner, scheduler, failure, advance, by, names } = stalling();
    const late = {
      ...inner,
      update: (change) =>
        timer(30_000, scheduler)
          .pipe(concatMap(() => inner.update(change)))
          .toPromise(),
    };
    expect(failure(enrollPerson$(sensor, late, { name: 'Bob' }).pipe(by('bob'))).code).to.equal('callback-timeout');
    advance(30_000);
    expect(names()).to.deep.equal(['Ann']);
  });

  it('gets the time that the user sets', () => {
    const { sim, scheduler, result, by } = door();
    const sensor = createSensor(sim.transport, { timeouts: { callback: 60_000 } });
    expect(result(enroll$(sensor, { commit: () => timer(50_000, scheduler) }).pipe(by('ann'))).slot).to.equal(0);
  });
});
