import { expect } from 'chai';
import { tap } from 'rxjs';
import {
  backup$,
  deleteSlots$,
  enroll$,
  info$,
  listSlots$,
  readTemplate$,
  restore$,
  verify$,
} from '../../lib/index.js';
import { rig } from '../support/rig.js';

const NO_LOAD = { LoadChar: 0x19 };
const [INDEX, LOAD, GEN_IMG] = [0x1f, 0x07, 0x01];

describe('a module with only an index', () => {
  const withoutLoad = (enrolled, model = {}) => rig({ capacity: 20, enrolled, model: { lacks: NO_LOAD, ...model } });

  it('is listed only if the index cannot be a shifted one', () => {
    const straight = withoutLoad({ 0: 'ann', 3: 'bob' });
    expect(straight.result(listSlots$(straight.sensor)).slots).to.deep.equal([0, 3]);
    const shifted = withoutLoad({ 0: 'ann', 3: 'bob' }, { index: 'shifted' });
    expect(shifted.failure(listSlots$(shifted.sensor)).code).to.equal('unsupported');
  });

  it('does not call a slot occupied that may be free', () => {
    const { sensor, failure } = withoutLoad({ 3: 'bob' });
    expect(failure(enroll$(sensor, { slot: 2 })).code).to.equal('unsupported');
  });

  it('goes on enrolling after its first template', () => {
    const { sensor, result, by, who } = withoutLoad({}, { index: 'shifted', lacks: { ...NO_LOAD, TempleteNum: 0x19 } });
    for (const name of ['ann', 'bob']) result(enroll$(sensor).pipe(by(name)));
    expect(who()).to.deep.equal({ 0: 'ann', 2: 'bob' });
  });

  it('counts deletions by it', () => {
    const { sensor, result } = withoutLoad({ 0: 'ann', 5: 'bob' }, { count: 'zero' });
    expect(result(deleteSlots$(sensor, { slots: [0, 5, 9] })).count).to.equal(2);
  });

  it('is asked for it again after the line has lost it twice', () => {
    const { sim, sensor, result } = withoutLoad(['ann']);
    sim.faults.inject('lost', { opcode: INDEX, packet: 'command', times: 2 });
    expect(result(listSlots$(sensor)).slots).to.deep.equal([0]);
  });
});

describe('a count that is stuck', () => {
  it('at the capacity is outvoted by a shifted index', () => {
    const { sensor, result, by } = rig({ capacity: 20, model: { count: 'capacity', index: 'shifted' } });
    expect(result(enroll$(sensor).pipe(by('cho'))).slot).to.equal(2);
  });

  it('at the capacity, with no index, does not make the library full', () => {
    const { sensor, failure } = rig({ capacity: 20, model: { count: 'capacity', index: 'none' } });
    expect(failure(enroll$(sensor)).code).to.equal('damaged-slot');
  });

  it('at 0, with no index, hides no template', () => {
    const model = { count: 'zero', index: 'none' };
    const [low, high] = [rig({ capacity: 99, model }), rig({ capacity: 99, model, enrolled: { 90: 'ann' } })];
    expect(low.result(info$(low.sensor)).templateCount).to.equal(2);
    expect(high.result(listSlots$(high.sensor)).slots).to.deep.equal([90]);
  });
});

describe('a module whose uploads are of no use', () => {
  it('gives no template if it sends other bytes each time', () => {
    const { sensor, failure } = rig({ model: { upload: 'varying' } });
    expect(failure(readTemplate$(sensor, { slot: 0 })).code).to.equal('unsupported');
  });

  it('is not said to hold another template than the backup', () => {
    const source = rig();
    const { backup } = source.result(backup$(source.sensor));
    const { sensor, failure } = rig({ model: { lacks: { UpChar: 0x31 } } });
    expect(failure(restore$(sensor, { backup })).code).to.equal('unsupported');
  });

  const MODELS = {
    'must empty the slot first': { upload: 'varying', usedSlotCode: 0x22 },
    'lacks Match too': { upload: 'varying', lacks: { Match: 0x01 } },
    'can only be pinged with GenImg': { lacks: { UpChar: 0x01, TempleteNum: 'silence', ReadSysPara: 'silence' } },
  };
  for (const [name, model] of Object.entries(MODELS)) {
    it(`enrolls over a template if it ${name}`, () => {
      const { sensor, result, by, who } = rig({ capacity: 20, model }, { model: { capacity: 20 } });
      result(enroll$(sensor, { slot: 1, overwrite: true }).pipe(by('cho')));
      expect(who()).to.deep.equal({ 0: 'ann', 1: 'cho' });
    });
  }
});

describe('a module with no notepad', () => {
  it('refuses to restore one before it writes a template', () => {
    const source = rig();
    const { backup } = source.result(backup$(source.sensor));
    const { sensor, failure, who } = rig({ enrolled: [], model: { lacks: { ReadNotepad: 0x19 } } });
    expect(failure(restore$(sensor, { backup, notepad: true })).code).to.equal('unsupported');
    expect(who()).to.deep.equal({});
  });
});

describe('a line fault', () => {
  it('that brings a refusal of a command that has worked does not make the module lack it', () => {
    const { sim, sensor, result } = rig({ capacity: 20, model: { index: 'none' } });
    result(listSlots$(sensor));
    sim.faults.inject('stray', { opcode: LOAD, packet: 'reply', confirmation: 0x19 });
    expect(result(listSlots$(sensor)).slots).to.deep.equal([0, 1]);
  });

  it('that doubles the refusal of an index page does not fail a list', () => {
    const { sim, sensor, result } = rig({ model: { index: 'four-pages' } });
    sim.faults.inject('doubled', { opcode: INDEX, packet: 'reply', skip: 4 });
    expect(result(listSlots$(sensor)).slots).to.deep.equal([0, 1]);
  });

  it('while LoadChar is tried on an empty slot does not make a used one look empty', () => {
    const { sim, sensor, result, by } = rig();
    sim.faults.inject('doubled', { opcode: LOAD, packet: 'reply', skip: 2 });
    expect(result(verify$(sensor, { slot: 0 }).pipe(by('ann'))).type).to.equal('matched');
  });

  it('before the last of four presses does not end the enrolment', () => {
    const { sim, sensor, result, by } = rig({ model: { presses: 4, buffers: 4 } }, { model: 'r558s' });
    const fault = tap(({ press }) => press === 4 && sim.faults.inject('lost', { opcode: GEN_IMG }));
    expect(result(enroll$(sensor).pipe(fault, by('cho'))).slot).to.equal(2);
  });
});
