import { expect } from 'chai';
import { backup$, createSensor, info$, pair$, restore$, retryTransient, writeNotepad$ } from '../../lib/index.js';
import { rig } from '../support/rig.js';

const enrolled = { 0: 'ann', 3: 'bob', 300: 'cy' };
const AS_FOUND = { baudRate: 57600, packetSize: 128 };

function madeBackup() {
  const { sim, sensor, result } = rig({ enrolled });
  result(writeNotepad$(sensor, { data: 'front door' }));
  return { backup: result(backup$(sensor)).backup, library: sim.library };
}

describe('backup$', () => {
  it('holds the templates, the notepad and the settings, but no pairing secret', () => {
    const { sim, sensor, result, run } = rig({ enrolled });
    result(writeNotepad$(sensor, { data: 'x', offset: 479 }));
    result(pair$(sensor));
    const { events, result: done } = run(backup$(sensor));
    expect(events.slice(0, -1).map(({ done, total }) => `${done}/${total}`)).to.deep.equal([
      '0/3',
      '1/3',
      '2/3',
      '3/3',
    ]);
    expect(done.backup).to.deep.equal({
      parameters: { capacity: 1700, securityLevel: 3, address: 0xffffffff, ...AS_FOUND },
      templates: [0, 3, 300].map((slot) => ({ slot, data: sim.library.get(slot) })),
      notepad: Uint8Array.of(...sim.notepad.subarray(0, 480), ...new Uint8Array(32)),
      unreadable: 0,
    });
  });

  it('of an empty library is empty', () => {
    const { sensor, result } = rig({ enrolled: [] });
    expect(result(backup$(sensor)).count).to.equal(0);
  });

  it('reads a slot again that failed in passing', () => {
    const { sim, sensor, result } = rig({ enrolled });
    sim.faults.inject('packet-error', { opcode: 0x07, confirmation: 0x0c });
    expect(result(backup$(sensor)).backup.templates.map(({ slot }) => slot)).to.deep.equal([0, 3, 300]);
  });

  it('is never called complete with a damaged slot @sweep', () => {
    const { sim, sensor, result, failure } = rig({ enrolled });
    sim.damage(3);
    expect(failure(backup$(sensor))).to.include({ code: 'damaged-slot', slot: 3 });
    const { count, backup } = result(backup$(sensor, { skipDamaged: true }));
    expect([count, backup.unreadable]).to.deep.equal([2, 1]);
  });
});

describe('restore$', () => {
  const { backup, library } = madeBackup();

  it('fills the slots, and the notepad only on request, sparing a pairing', () => {
    const { sim, sensor, result } = rig({ enrolled: [] });
    result(pair$(sensor));
    const before = sim.notepad;
    expect(result(restore$(sensor, { backup }))).to.deep.equal({ type: 'restored', count: 3 });
    expect([sim.library, sim.notepad]).to.deep.equal([library, before]);
    result(restore$(sensor, { backup, notepad: true }));
    expect(sim.notepad).to.deep.equal(Uint8Array.of(...backup.notepad.subarray(0, 480), ...before.subarray(480)));
  });

  for (const index of ['full', 'shifted', 'none']) {
    it(`finds every conflict before its first write, with the index ${index}`, () => {
      const { sensor, result, failure, sent, who } = rig({ enrolled: { 1: 'di', 300: 'eve' }, model: { index } });
      expect(failure(restore$(sensor, { backup }))).to.include({ code: 'slot-occupied', slot: 300 });
      expect(sent()).to.not.include('Store');
      result(restore$(sensor, { backup, overwrite: true }));
      expect(who()).to.deep.equal({ ...enrolled, 1: 'di' });
    });
  }

  it("takes a backup's result as its options, but no misspelt one beside it", () => {
    const { sensor, result, failure } = rig({ enrolled });
    const backedUp = result(backup$(sensor));
    expect(result(restore$(sensor, backedUp)).count).to.equal(3);
    expect(failure(restore$(sensor, { ...backedUp, notepda: true })).message).to.include('notepda');
  });

  it('refuses a module that is too small, and a backup that is none', () => {
    const { sensor, failure, sent } = rig({ enrolled: [], capacity: 300 });
    expect(failure(restore$(sensor, { backup })).code).to.equal('library-full');
    expect(failure(restore$(sensor, { backup: { ...backup, templates: [{ slot: 1 }] } })).code).to.equal(
      'invalid-argument',
    );
    expect(sent()).to.not.include('Store');
  });

  it('resumes where it was stopped', () => {
    const { sim, sensor, start, advance, result, sent } = rig({ enrolled: [] });
    const first = start(restore$(sensor, { backup }));
    advance(400);
    first.stop();
    expect(sim.library.size).to.be.within(1, 2);
    result(restore$(sensor, { backup }));
    expect(sent().filter((name) => name === 'Store')).to.have.length(3);
    expect(sim.library).to.deep.equal(library);
  });

  it('resumes by itself under retryTransient, wherever the port is lost', () => {
    const { sim, sensor, result, scheduler } = rig({ enrolled: [] });
    sim.faults.inject('unplug', { opcode: 0x06, packet: 'reply', ms: 100 });
    result(restore$(sensor, { backup }).pipe(retryTransient({ scheduler })));
    expect(sim.library).to.deep.equal(library);
  });

  it('notices by the count that a Store said OK and wrote nothing', () => {
    const { sim, sensor, result } = rig({ enrolled: [] });
    sim.faults.inject('packet-error', { opcode: 0x06, confirmation: 0x00 });
    result(restore$(sensor, { backup }));
    expect(sim.library).to.deep.equal(library);
  });

  it('mends a damaged slot only with overwrite @sweep', () => {
    const { sim, sensor, result, failure } = rig({ enrolled });
    sim.damage(3);
    expect(failure(restore$(sensor, { backup })).code).to.equal('slot-occupied');
    result(restore$(sensor, { backup, overwrite: true }));
    expect(result(backup$(sensor)).backup.templates).to.deep.equal(backup.templates);
  });

  it("notices that Store's OK was a stray, and its refusal the real reply", () => {
    for (const skip of [0, 2]) {
      const { sim, sensor, result } = rig({ enrolled: [], model: { whileBusy: 'queue' } });
      sim.faults.inject('stray', { opcode: 0x06, packet: 'reply', confirmation: 0x00, skip });
      sim.faults.inject('packet-error', { opcode: 0x06, confirmation: 0x18, skip });
      result(restore$(sensor, { backup }));
      expect(sim.library).to.deep.equal(library);
    }
  });
});

describe('fast', () => {
  const many = { enrolled: Array.from({ length: 60 }, (_, i) => `finger ${i}`) };
  const asFound = (sim) =>
    [sim.settings, sim.settings.stored].forEach((settings) => expect(settings).to.include(AS_FOUND));

  it('is nearly twice as quick, and records and puts back the settings that it found', () => {
    const { sim, sensor, run } = rig(many);
    const [slow, fast] = [run(backup$(sensor)), run(backup$(sensor, { fast: true }))];
    expect(fast.result).to.deep.equal(slow.result);
    expect(slow.took / fast.took).to.be.above(1.8);
    asFound(sim);
  });

  it('puts them back whenever it is unsubscribed, before the next flow', () => {
    for (const ms of [5, 20, 70, 100, 150, 1000, 3350, 3400, 3450]) {
      const { sim, sensor, start, advance, result } = rig(many);
      const job = start(backup$(sensor, { fast: true }));
      advance(ms);
      job.stop();
      expect(result(info$(sensor))).to.include(AS_FOUND);
      asFound(sim);
    }
  });

  it('puts them back before close() resolves', async () => {
    const { sim, sensor, start, advance } = rig(many);
    start(backup$(sensor, { fast: true }));
    advance(1000);
    expect(sim.settings).to.include({ baudRate: 115200, packetSize: 256 });
    const closing = sensor.close();
    advance(1000);
    await closing;
    asFound(sim);
  });

  it('puts them back before an error', () => {
    const { sim, sensor, failure } = rig({ ...many, capacity: 100 });
    sim.damage(5);
    expect(failure(backup$(sensor, { fast: true })).code).to.equal('damaged-slot');
    asFound(sim);
  });

  it('says where the module was left if the port is gone, and puts them back when it returns', () => {
    const { sim, sensor, failure, result, at } = rig(many);
    at(1000, () => sim.unplug());
    const error = failure(backup$(sensor, { fast: true }));
    expect([error.code, error.message.includes('115200')]).to.deep.equal(['disconnected', true]);
    sim.plug();
    expect(result(info$(sensor))).to.include(AS_FOUND);
    asFound(sim);
  });

  for (const model of [{ baudRateAfterRestart: true }, { deafAfterSetSysPara: 1000 }]) {
    it(`leaves the settings as found with ${JSON.stringify(model)}`, () => {
      const { sim, sensor, result } = rig({ enrolled, model });
      expect(result(backup$(sensor, { fast: true })).count).to.equal(3);
      asFound(sim);
    });
  }

  it('says so if the module refuses to go back, and the sensor is still of use', () => {
    const { sim, sensor, failure, result } = rig({ enrolled });
    sim.faults.inject('packet-error', { opcode: 0x0e, packet: 'command', confirmation: 0x1b, skip: 2, times: 99 });
    expect(failure(backup$(sensor, { fast: true })).message).to.include('115200');
    result(info$(sensor));
    sim.unplug();
    sim.plug();
    expect(result(info$(sensor)).baudRate).to.equal(115200);
  });

  it('puts them back when a refusal comes for a change that the module has made', () => {
    for (const { skip, model } of [{ skip: 0 }, { skip: 1 }, { skip: 0, model: { baudRateAfterRestart: true } }]) {
      const { sim, sensor, result } = rig({ enrolled, model });
      sim.faults.inject('stray', { opcode: 0x0e, packet: 'command', confirmation: 0x1b, skip });
      expect(result(backup$(sensor, { fast: true })).count).to.equal(3);
      asFound(sim);
    }
  });

  it('runs at the old speed if the module refuses, or the transport has no speed', () => {
    const { sim, sensor, result, sent } = rig({ enrolled });
    expect(result(backup$(createSensor(sim.connect({ imageDepth: 8 })), { fast: true })).count).to.equal(3);
    expect(sent()).to.not.include('SetSysPara');
    sim.faults.inject('packet-error', { opcode: 0x0e, confirmation: 0x1b, times: 9 });
    expect(result(backup$(sensor, { fast: true })).count).to.equal(3);
    asFound(sim);
  });
});
