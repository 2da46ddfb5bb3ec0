import { expect } from 'chai';
import { EMPTY, filter, first, of, throwError } from 'rxjs';
import { enroll$, identify$, watchIdentify$, writeTemplates$ } from '../../lib/index.js';
import { watchPeople$ } from '../../lib/people/index.js';
import { door, said } from './rig.js';

/** Runs `action` when the module has run a command. */
const after = (sim, command, action) =>
  sim.log$
    .pipe(
      filter(({ name }) => name === command),
      first(),
    )
    .subscribe(action);

describe('`accept`', () => {
  it('hears what each slot holds, until it takes one', () => {
    const { sensor, sim, result, by } = door({ enrolled: ['ann', 'bob', 'ann'] });
    const heard = new Map();
    const accept = ({ slot, data }) => of(heard.set(slot, data).size === 2);
    expect(result(identify$(sensor, { accept }).pipe(by('ann'))).slot).to.equal([...heard.keys()][1]);
    expect(heard).to.deep.equal(new Map([0, 2].map((slot) => [slot, sim.library.get(slot)])));
  });

  it('costs its own watcher the press when it fails, and ends only that one when it gives no answer', () => {
    const { sensor, store, enroll, start, tap } = door();
    enroll('Ann');
    const broken = new Error('The database is down.');
    const failing = [throwError(() => broken), EMPTY].map((answer$) =>
      start(watchIdentify$(sensor, { accept: () => answer$ })),
    );
    const named = start(watchPeople$(sensor, store));
    ['ann', 'ann'].forEach(tap);
    const causes = failing[0].events.flatMap(({ type, error }) => (type === 'no-match' ? [error.cause] : []));
    expect([causes, failing[0].ended, failing[1].error.code]).to.deep.equal([
      [broken, broken],
      false,
      'invalid-argument',
    ]);
    expect([said(named), named.ended]).to.deep.equal([['Ann', 'Ann'], false]);
  });

  it('leaves a plain watcher beside it with its own verdicts', () => {
    const { sensor, store, enroll, start, tap } = door({ enrolled: ['eve'] });
    enroll('Ann');
    const watchers = [start(watchIdentify$(sensor)), start(watchPeople$(sensor, store))];
    ['ann', 'eve', 'ivy'].forEach(tap);
    expect(watchers.map(said)).to.deep.equal([
      [1, 0, 'no-match'],
      ['Ann', 'no-match', 'no-match'],
    ]);
  });
});

describe('`commit`', () => {
  const ENDINGS = { cancelled: (run) => run.stop(), closed: (_, sensor) => sensor.close() };
  for (const [how, end] of Object.entries(ENDINGS)) {
    it(`leaves no nameless template when an enrolment is ${how} near its end @sweep`, () => {
      const whole = door();
      const { took } = whole.run(whole.enrolment$('Ann'));
      const outcomes = new Set();
      for (let early = 0; early <= 700; early += 10) {
        const { sensor, enrolment$, start, advance, who, names } = door();
        const run = start(enrolment$('Ann'));
        advance(took - early);
        end(run, sensor);
        advance(3000);
        outcomes.add(JSON.stringify([who(), names()]));
      }
      expect([...outcomes]).to.have.members(['[{"0":"ann"},["Ann"]]', '[{},[]]']);
    });
  }

  it('empties the slot again if it fails', () => {
    const { sensor, run, by, who } = door();
    const broken = new Error('The disk is full.');
    expect(run(enroll$(sensor, { commit: () => throwError(() => broken) }).pipe(by('ann'))).error).to.equal(broken);
    expect(who()).to.deep.equal({});
  });

  it('gets the bytes that the slot holds, and those from before Store', () => {
    const { sensor, sim, result, by } = door({ model: { stampsTemplates: true } });
    const got = [];
    result(enroll$(sensor, { commit: (stored) => of(got.push(stored)) }).pipe(by('ann')));
    expect(got).to.have.length(1);
    expect(got[0]).to.deep.include({ slot: 0, data: sim.library.get(0) });
    expect(got[0].made).to.deep.equal(got[0].data.slice().fill(0, -4));
  });

  it('neither gets nor deletes the template of a module that is swapped in after Store', () => {
    const { sensor, sim, run, by, at, who } = door();
    after(sim, 'Store', () => after(sim, 'Search', () => at(60, () => (sim.enroll(0, 'eve'), sim.restart()))));
    const got = [];
    const commit = ({ data }) => (got.push(data), throwError(() => new Error('No.')));
    run(enroll$(sensor, { commit }).pipe(by('ann')));
    expect(got).to.have.length(1).and.not.deep.include(sim.template('eve'));
    expect(who()).to.deep.equal({ 0: 'eve' });
  });
});

describe('a list for `allowDuplicate`', () => {
  it('allows those slots and no others', () => {
    const { sensor, result, failure, by } = door({ enrolled: ['ann', 'ann'] });
    const enrolment$ = (allowDuplicate) => enroll$(sensor, { allowDuplicate }).pipe(by('ann'));
    expect(failure(enrolment$([0]))).to.include({ code: 'already-enrolled', slot: 1 });
    expect(result(enrolment$([0, 1])).slot).to.equal(2);
  });
});

describe('writeTemplates$', () => {
  it("neither overwrites another's template nor reports it as what it has written", () => {
    const { sensor, sim, result, run, who } = door();
    result(writeTemplates$(sensor, { templates: [sim.template('ann')] }));
    sim.faults.inject('lost', { opcode: 0x06, packet: 'reply' });
    after(sim, 'Store', () => sim.enroll(1, 'eve'));
    const write$ = writeTemplates$(sensor, { templates: [sim.template('bob')] });
    const { events, error } = run(write$);
    expect([events, error.code]).to.deep.equal([[], 'wrong-sensor']);
    expect(result(write$).data).to.deep.equal(sim.template('bob'));
    expect(who()).to.deep.equal({ 0: 'ann', 1: 'eve', 2: 'bob' });
  });
});
