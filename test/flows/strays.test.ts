import { expect } from 'chai';
import {
  backup$,
  commands,
  createSensor,
  enroll$,
  identify$,
  listSlots$,
  send$,
  watchTouch$,
} from '../../lib/index.js';
import { withFalseOk } from '../support/false-ok.js';
import { rig } from '../support/rig.js';
import { reply, scripted } from '../support/scripted.js';

const [GEN_IMG, LOAD_CHAR] = [0x01, 0x07];

describe('a stray reply', () => {
  it('is no touch for a watcher that starts after a flow took a finger', () => {
    const { sim, sensor, result, by, start, advance } = rig();
    result(identify$(sensor).pipe(by('ann')));
    sim.faults.inject('stray', { opcode: GEN_IMG, packet: 'command', confirmation: 0x00 });
    const watcher = start(watchTouch$(sensor));
    advance(1000);
    expect(watcher.events).to.deep.equal([]);
  });

  it("does not make LoadChar's refusal pass for UpChar's by coming twice", () => {
    const { sim, sensor, result } = rig({ enrolled: { 0: 'ann', 3: 'bob' }, model: { index: 'none' }, capacity: 8 });
    result(backup$(sensor));
    sim.faults.inject('stray', { opcode: LOAD_CHAR, packet: 'reply', confirmation: 0x00, skip: 1, times: 2 });
    expect(result(backup$(sensor)).count).to.equal(2);
  });

  it('puts no empty slot on the list when it answers a lost LoadChar', () => {
    const { sim, result } = rig({ enrolled: { 20: 'ann' }, model: { index: 'none' }, capacity: 30 });
    const { transport, strike } = withFalseOk(sim.transport);
    sim.faults.inject('stray', { opcode: LOAD_CHAR, packet: 'command', confirmation: 0x00 });
    strike('0701000a');
    expect(result(listSlots$(createSensor(transport))).slots).to.deep.equal([20]);
  });

  it("is not ReadSysPara's answer when it copies the last refusal", () => {
    const refusal = reply('19');
    const twice = [
      [5, refusal],
      [7, refusal],
    ];
    const { sensor, start, advance } = scripted({ '19': [twice] });
    let next;
    send$(sensor, commands.readNotepad, { page: 0 }).subscribe({
      error: () => (next = start(send$(sensor, commands.readSysPara))),
    });
    advance(1000);
    expect(next.result).to.include({ capacity: 200 });
  });
});

describe('a module that cannot show every slot', () => {
  it('gives no guessed list while a finger that it has searched is on the glass', () => {
    const model = { index: 'none', loadsEmptySlots: 'zeros', searchNeedsLift: true } as const;
    const { sim, sensor, result, failure } = rig({ enrolled: { 3: 'ann' }, model, capacity: 8 });
    sim.person.press('ann');
    result(identify$(sensor));
    expect(failure(listSlots$(sensor)).code).to.equal('bad-scan');
    sim.person.lift();
    expect(result(listSlots$(sensor)).slots).to.deep.equal([3]);
  });

  it('still finds a free slot after an empty library was backed up', () => {
    const model = { index: 'shifted', lacks: { LoadChar: 0x19, TempleteNum: 0x19 } } as const;
    const { sensor, result, by } = rig({ enrolled: [], model, capacity: 8 });
    result(backup$(sensor));
    expect(['ann', 'bob'].map((name) => result(enroll$(sensor).pipe(by(name))).slot)).to.deep.equal([0, 2]);
  });
});
