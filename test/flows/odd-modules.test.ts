import { expect } from 'chai';
import {
  backup$,
  clearLibrary$,
  configure$,
  deleteSlots$,
  enroll$,
  identify$,
  info$,
  listSlots$,
  readTemplate$,
  verify$,
  writeTemplate$,
} from '../../lib/index.js';
import { rig } from '../support/rig.js';

const ODD = [
  { lacks: { UpChar: 0x31 } },
  { lacks: { UpChar: 'silence' } },
  { lacks: { LoadChar: 0x19 } },
  { lacks: { TempleteNum: 0x01 } },
  { lacks: { Match: 0xfc } },
  ...['no-data', 'zeros', 'short', 'varying'].map((upload) => ({ upload })),
  ...['stale', 'zeros'].map((loadsEmptySlots) => ({ loadsEmptySlots })),
  ...['zero', 'capacity'].map((count) => ({ count })),
  { extraParameterBytes: 4 },
  { storeClearsBuffer: true },
  { storeClearsBuffer: true, stampsTemplates: true, searchNeedsLift: true },
  { storeClearsBuffer: true, lacks: { LoadChar: 0x19 } },
  { storeClearsBuffer: true, lacks: { UpChar: 0x31 } },
];

describe('a module that a plain client works on', () => {
  const named = ['r307', 'r308', 'r503', 'r558s', 'as608', 'hi-link'].map((model) => [model, model]);
  for (const [model, name] of [...ODD.map((model) => [model]), ...named]) {
    it(`enrolls, identifies, verifies and deletes: ${JSON.stringify(model)}`, () => {
      const { sensor, result, failure, by, who } = rig(model.count ? { model, capacity: 300 } : { model }, {
        model: name,
      });
      expect(result(enroll$(sensor).pipe(by('eve')))).to.deep.equal({ type: 'enrolled', slot: 2 });
      expect(failure(enroll$(sensor, { slot: 1 })).code).to.equal('slot-occupied');
      expect(result(identify$(sensor).pipe(by('eve'))).slot).to.equal(2);
      expect(result(verify$(sensor, { slot: 2 }).pipe(by('eve'))).type).to.equal('matched');
      expect(result(verify$(sensor, { slot: 0 }).pipe(by('eve'))).type).to.equal('no-match');
      result(deleteSlots$(sensor, { slots: [0] }));
      expect(who()).to.deep.equal({ 1: 'bob', 2: 'eve' });
      expect(result(listSlots$(sensor)).slots).to.deep.equal([1, 2]);
      expect(result(info$(sensor)).templateCount).to.equal(2);
      result(clearLibrary$(sensor));
      expect(who()).to.deep.equal({});
    });
  }

  it('overwrites a slot with a template that it alters', () => {
    const { sensor, sim, result, who } = rig({ model: { stampsTemplates: true } });
    expect(result(writeTemplate$(sensor, { data: sim.library.get(0), slot: 1, overwrite: true })).slot).to.equal(1);
    expect(who()).to.deep.equal({ 0: 'ann', 1: 'ann' });
  });

  it('is asked only once for a command that it lacks', () => {
    const { sensor, result, by, sent } = rig({ model: { lacks: { UpChar: 0x31 } } });
    result(enroll$(sensor).pipe(by('eve')));
    expect(sent().slice(-2)).to.deep.equal(['Store', 'Search']);
    result(enroll$(sensor).pipe(by('cy')));
    expect(sent()).to.not.include('UpChar');
  });

  it('keeps a command that only the line has failed', () => {
    const { sim, sensor, result, failure } = rig({ packetSize: 256 });
    sim.faults.inject('lost', { packet: 'data', times: Infinity });
    expect(failure(readTemplate$(sensor, { slot: 0 })).code).to.equal('line-fault');
    sim.faults.clear();
    expect(result(readTemplate$(sensor, { slot: 0 })).data).to.deep.equal(sim.template('ann'));
  });
});

describe('a command that the module lacks', () => {
  it("is known as such when its first refusal was another command's", () => {
    const { sim, sensor, result } = rig({ capacity: 20, model: { index: 'none', lacks: { TempleteNum: 0xfc } } });
    sim.faults.inject('packet-error', { opcode: 0x1d, confirmation: 0x19 });
    expect(result(listSlots$(sensor)).slots).to.deep.equal([0, 1]);
  });
});

describe('where nothing can give the evidence', () => {
  it('a free slot is not guessed, and a named one can be overwritten', () => {
    const { sensor, result, failure, by, who } = rig({ model: { index: 'none', lacks: { LoadChar: 0x19 } } });
    const { code, hint } = failure(enroll$(sensor));
    expect([code, hint]).to.deep.equal(['unsupported', 'To store a template, name a slot and allow overwriting.']);
    result(enroll$(sensor, { slot: 5, overwrite: true }).pipe(by('eve')));
    expect(who()).to.deep.equal({ 0: 'ann', 1: 'bob', 5: 'eve' });
  });

  it('a download is not stored or compared, and nobody is asked to press', () => {
    const { sim, sensor, run, failure, who } = rig({ model: 'hi-link' });
    const data = sim.template('cy');
    expect(failure(writeTemplate$(sensor, { data })).code).to.equal('unsupported');
    expect(run(verify$(sensor, { template: data }))).to.nested.include({
      'error.code': 'unsupported',
      'types.length': 0,
    });
    expect(failure(backup$(sensor))).to.include({ code: 'unsupported', confirmation: 0x31 });
    expect(who()).to.deep.equal({ 0: 'ann', 1: 'bob' });
  });
});

describe('known models', () => {
  it('an R308 that is not named gets the speed, the code and the cure', () => {
    const { sensor, failure } = rig({ model: 'r308' });
    const { code, message, hint } = failure(info$(sensor));
    expect(`${code} ${message} ${hint}`).to.match(/^unsupported .*57600 baud.*code 01.*--model r308/);
  });

  it('an R308 keeps a baud rate that waits for a power cycle, also through a fast job', () => {
    const model = { templateSize: 512, lacks: { ReadSysPara: 0x01 }, baudRateAfterRestart: true };
    const { sim, sensor, result } = rig({ model, capacity: 500 }, { model: 'r308' });
    result(configure$(sensor, { baudRate: 19200 }));
    result(backup$(sensor, { fast: true }));
    expect([result(info$(sensor)).baudRate, sim.settings.stored.baudRate]).to.deep.equal([19200, 19200]);
  });

  it("an AS608 does not store a sketch's 512 bytes with another person's tail", () => {
    for (const model of [undefined, 'as608']) {
      for (const readBack of [true, false]) {
        const { sim, sensor, failure, result, who } = rig({ model: 'as608' }, { model });
        result(readTemplate$(sensor, { slot: 0 }));
        const error = failure(writeTemplate$(sensor, { data: sim.template('cy').slice(0, 512), readBack }));
        expect([error.code, who()]).to.deep.equal(['invalid-argument', { 0: 'ann', 1: 'bob' }]);
      }
    }
  });

  it('a template of the wrong size is refused before anyone is asked to press', () => {
    const { sim, sensor, run } = rig({ model: 'as608' });
    const { error, types } = run(verify$(sensor, { template: sim.template('ann').slice(0, 512) }));
    expect([error.code, types]).to.deep.equal(['invalid-argument', []]);
  });

  it('a template that lacks its last few bytes is refused', () => {
    const { sim, sensor, failure } = rig();
    expect(failure(writeTemplate$(sensor, { data: sim.template('cy').slice(0, 480) })).code).to.equal(
      'invalid-argument',
    );
  });

  it('a module with templates of 502 bytes takes its own', () => {
    const { sensor, result, who } = rig({ model: { templateSize: 502 } });
    result(writeTemplate$(sensor, { data: result(readTemplate$(sensor, { slot: 1 })).data }));
    expect(who()[2]).to.equal('bob');
  });

  it("a module that merges two fingers does not enroll someone else's at the second press", () => {
    const { sim, sensor, failure, at, who } = rig({ model: { mergesStrangers: true } });
    at(500, () => sim.person.tap('eve', 700));
    at(2500, () => sim.person.press('bob'));
    expect(failure(enroll$(sensor))).to.include({ code: 'already-enrolled', slot: 1 });
    expect(who()).to.deep.equal({ 0: 'ann', 1: 'bob' });
  });

  it('an R558S that is not named says that it needs more presses', () => {
    const { sensor, failure, by } = rig({ model: 'r558s' });
    expect(failure(enroll$(sensor).pipe(by('eve'))).hint).to.include('--model r558s');
  });

  it('an R503 takes up to six presses, each into its own buffer, and an R301T refuses three', () => {
    const r503 = rig({ model: 'r503' }, { model: 'r503' });
    const { events, result } = r503.run(enroll$(r503.sensor, { presses: 6 }).pipe(r503.by('eve')));
    expect(events.flatMap(({ press }) => press ?? [])).to.deep.equal([1, 2, 3, 4, 5, 6]);
    expect([result.slot, r503.sent().filter((name) => name === 'RegModel').length]).to.deep.equal([2, 1]);
    const { sensor, failure, sent } = rig();
    expect([failure(enroll$(sensor, { presses: 3 })).code, sent()]).to.deep.equal(['unsupported', []]);
  });

  for (const index of ['full', 'none']) {
    it(`a count of 0 does not give an empty backup, with index ${index}`, () => {
      const { sensor, result } = rig({ capacity: 300, model: { count: 'zero', index } });
      expect(result(backup$(sensor))).to.include({ count: 2, counted: 0 });
      expect(result(listSlots$(sensor))).to.deep.include({ slots: [0, 1], counted: 0 });
    });
  }

  it('a slot whose deletion was cancelled on the wire is used again, though the count is stuck', () => {
    const { sim, sensor, start, result, by } = rig({ capacity: 20, model: { count: 'capacity' } });
    result(enroll$(sensor).pipe(by('eve')));
    const deletion = start(deleteSlots$(sensor, { slots: [0] }));
    sim.log$.subscribe(({ type }) => type === 'delete' && deletion.stop());
    expect(result(enroll$(sensor).pipe(by('cy'))).slot).to.equal(0);
  });

  it('a module without an index is scanned once for a connection, with progress on request', () => {
    const { sensor, run, by } = rig({ model: { index: 'none' }, enrolled: { 1500: 'ann' } });
    const first = run(enroll$(sensor, { progress: true }).pipe(by('eve')));
    expect([first.types[0], first.result.slot]).to.deep.equal(['progress', 0]);
    const second = run(enroll$(sensor).pipe(by('cy')));
    expect(second.types).to.not.include('progress');
    expect([second.result.slot, second.took < 4000]).to.deep.equal([1, true]);
  });
});
