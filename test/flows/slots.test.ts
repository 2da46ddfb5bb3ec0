import { expect } from 'chai';
import { clearLibrary$, deleteSlots$, info$, listSlots$ } from '../../lib/index.js';
import { rig } from '../support/rig.js';
import { sweep } from '../support/sweep.js';

const enrolled = { 0: 'a', 7: 'b', 8: 'c', 255: 'd', 256: 'e', 1100: 'f', 1699: 'g' };
const slots = Object.keys(enrolled).map(Number);

describe('info$', () => {
  it('reports the settings and the count', () => {
    const { sensor, result } = rig({ enrolled, securityLevel: 4, packetSize: 64 });
    expect(result(info$(sensor))).to.deep.equal({
      type: 'info',
      capacity: 1700,
      templateCount: 7,
      securityLevel: 4,
      address: 0xffffffff,
      packetSize: 64,
      baudRate: 57600,
    });
  });
});

describe('listSlots$', () => {
  it('loads only the two ends of a sound index', () => {
    const { sensor, result, sent } = rig({ enrolled });
    // The first list of a connection also sees that LoadChar refuses an empty slot.
    for (const loads of [6, 2]) {
      expect(result(listSlots$(sensor)).slots).to.deep.equal(slots);
      expect(sent().filter((name) => name === 'LoadChar')).to.have.length(loads);
    }
  });

  function expectScan(model, used = slots) {
    const { sensor, run } = rig({ enrolled: Object.fromEntries(used.map((slot) => [slot, enrolled[slot]])), model });
    expect(run(listSlots$(sensor)).events.slice(-2)).to.deep.equal([
      { type: 'progress', done: used.length, total: used.length },
      { type: 'slots', slots: used },
    ]);
  }

  for (const index of ['shifted', 'four-pages'])
    it(`scans, with progress, if the index is ${index}`, () => expectScan({ index }));

  for (const unknownOpcode of [0x01, 0x19, 0xfc, 'silence']) {
    const title = `scans, with progress, if asking for the index gives ${unknownOpcode}`;
    sweep(title, { short: slots.slice(0, 3), whole: slots }, (used) =>
      expectScan({ index: 'none', unknownOpcode }, used),
    );
  }

  it('stops a scan at the last template', () => {
    const { sensor, result, sent } = rig({ model: { index: 'none' } });
    for (const loads of [5, 2]) {
      result(listSlots$(sensor));
      expect(sent().filter((name) => name === 'LoadChar')).to.have.length(loads);
    }
  });

  it('is not shifted by a stray OK in a scan', () => {
    const { sim, sensor, result } = rig({ enrolled, model: { index: 'none', whileBusy: 'queue' } });
    sim.faults.inject('stray', { opcode: 0x07, skip: 3, packet: 'reply', confirmation: 0x00 });
    expect(result(listSlots$(sensor)).slots).to.deep.equal(slots);
  });

  it('says so when it meets a damaged slot, and names it if it can @sweep', () => {
    for (const [index, slot] of [
      ['full', 1699],
      ['none', undefined],
    ]) {
      const { sim, sensor, failure, result } = rig({ enrolled, model: { index } });
      sim.damage(1699);
      expect(failure(listSlots$(sensor))).to.include({ code: 'damaged-slot', slot });
      expect(result(listSlots$(sensor, { skipDamaged: true })).slots).to.deep.equal(slot ? slots : slots.slice(0, -1));
    }
  });
});

describe('deleting', () => {
  it('empties the slots named, a damaged one too, and counts those that held something', () => {
    const { sim, sensor, result } = rig({ enrolled });
    sim.damage(8);
    expect(result(deleteSlots$(sensor, { slots: [8, 7, 7, 9] }))).to.deep.equal({ type: 'deleted', count: 2 });
    expect([...sim.library.keys()]).to.have.members([0, 255, 256, 1100, 1699]);
  });

  it('touches nothing if one slot is wrong', () => {
    const { sim, sensor, failure } = rig({ enrolled });
    for (const options of [{ slots: [0, 1700] }, { slots: [0, -1] }, { slots: 0 }, undefined]) {
      expect(failure(deleteSlots$(sensor, options)).code).to.equal('invalid-argument');
    }
    expect(sim.library.size).to.equal(7);
  });

  it('does not report a template as gone while it is there', () => {
    const { sim, sensor, failure } = rig({ enrolled });
    sim.faults.inject('packet-error', { opcode: 0x0c, confirmation: 0x00, times: 9 });
    sim.faults.inject('packet-error', { opcode: 0x0d, confirmation: 0x00, times: 9 });
    expect(failure(deleteSlots$(sensor, { slots: [7] })).message).to.include('still holds');
    expect(failure(clearLibrary$(sensor)).message).to.include('still holds 7');
  });

  it('reports a damaged slot that the module refuses to delete, but not an empty one', () => {
    const { sim, sensor, failure, result } = rig({ enrolled });
    sim.damage(7);
    sim.faults.inject('packet-error', { opcode: 0x0c, confirmation: 0x10, times: 2 });
    expect(failure(deleteSlots$(sensor, { slots: [7] })).confirmation).to.equal(0x10);
    expect(result(deleteSlots$(sensor, { slots: [9] })).count).to.equal(0);
  });

  it('does not clear the library for someone who named slots', () => {
    const { sim, sensor, failure } = rig({ enrolled });
    expect([failure(clearLibrary$(sensor, { slots: [7] })).code, sim.library.size]).to.deep.equal([
      'invalid-argument',
      7,
    ]);
  });

  it('clears the library', () => {
    const { sim, sensor, result } = rig({ enrolled });
    expect([result(clearLibrary$(sensor)).count, sim.library.size]).to.deep.equal([7, 0]);
  });
});
