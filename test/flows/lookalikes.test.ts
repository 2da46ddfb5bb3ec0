import { expect } from 'chai';
import { backup$, deleteSlots$, identify$, listSlots$, watchTouch$, writeTemplate$ } from '../../lib/index.js';
import { rig } from '../support/rig.js';

describe('a reply that looks like another', () => {
  it('is no touch, if it is an OK from nowhere', () => {
    for (let skip = 0; skip < 4; skip++) {
      const { sim, sensor, start, advance } = rig();
      sim.faults.inject('stray', { opcode: 0x01, packet: 'reply', confirmation: 0x00, skip });
      const watcher = start(watchTouch$(sensor));
      advance(3000);
      expect(watcher.types).to.deep.equal([]);
      sim.person.tap('ann', 500);
      advance(2000);
      expect(watcher.types).to.deep.equal(['touch', 'release']);
    }
  });

  it('never gives a slot the template of the one before, after a doubled UpChar and a late copy of its OK', () => {
    for (let skip = 0; skip < 4; skip++) {
      for (const ms of [100, 400]) {
        const { sim, sensor, result } = rig({
          enrolled: ['ann', 'bob', 'cho', 'dee', 'eli'],
          capacity: 8,
          model: { whileBusy: 'queue' },
        });
        sim.faults.inject('doubled', { opcode: 0x08, packet: 'command', skip });
        sim.faults.inject('late-copy', { opcode: 0x08, packet: 'reply', skip: skip + 1, ms });
        const { templates } = result(backup$(sensor)).backup;
        expect(
          templates.map(({ slot, data }) => [slot, data]),
          `${skip}, ${ms} ms`,
        ).to.deep.equal([...sim.library]);
      }
    }
  });

  it("is not a command's refusal, if it is a late copy of the ping's", () => {
    const model = { lacks: { ReadSysPara: 0x31 }, index: 'none' };
    for (let skip = 0; skip < 12; skip++) {
      const { sim, sensor, result } = rig({ model, capacity: 20, enrolled: { 9: 'ann' } }, { model: { capacity: 20 } });
      sim.faults.inject('lost', { opcode: 0x07, packet: 'reply', skip: 1 });
      sim.faults.inject('late-copy', { opcode: 0x0f, packet: 'reply', skip, ms: 190 });
      expect(result(listSlots$(sensor)).slots).to.deep.equal([9]);
    }
  });

  it('does not stop a write on a module that answers the ping with 01', () => {
    const model = { lacks: { ReadSysPara: 0x01, UpChar: 0xfc } };
    const { sim, sensor, result, who } = rig(
      { model, enrolled: [], capacity: 20 },
      { model: { capacity: 20, templateSize: 496 } },
    );
    result(writeTemplate$(sensor, { slot: 0, data: sim.template('ann'), readBack: false }));
    expect(who()).to.deep.equal({ 0: 'ann' });
  });

  it('does not count an empty slot as deleted where LoadChar loads it and Search refuses to say', () => {
    const model = { loadsEmptySlots: 'stale', count: 'zero', searchNeedsLift: true };
    const { sim, sensor, result } = rig({ model, capacity: 20 });
    sim.person.press('ann');
    result(identify$(sensor));
    sim.log$.subscribe(({ name }) => name === 'DeletChar' && sim.person.lift());
    expect(result(deleteSlots$(sensor, { slots: [8] })).count).to.equal(0);
  });
});
