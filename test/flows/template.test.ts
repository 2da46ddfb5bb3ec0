import { expect } from 'chai';
import { readTemplate$, writeTemplate$ } from '../../lib/index.js';
import { rig } from '../support/rig.js';

describe('readTemplate$', () => {
  it('reads the first template of a connection twice, or three times for another size than 496', () => {
    for (const [templateSize, uploads] of [
      [496, 3],
      [512, 4],
      [810, 4],
      [1536, 4],
    ]) {
      const { sim, sensor, result, sent } = rig({ model: { templateSize } });
      for (const slot of [0, 1]) {
        expect(result(readTemplate$(sensor, { slot }))).to.deep.equal({
          type: 'template',
          slot,
          data: sim.library.get(slot),
        });
      }
      expect(sent().filter((name) => name === 'UpChar')).to.have.length(uploads);
    }
  });

  it('never gives part of a template, though the same packet is missing each time', () => {
    for (const packet of ['data', 'end']) {
      const { sim, sensor, failure } = rig({ packetSize: 256 });
      sim.faults.inject('lost', { packet, times: 100 });
      expect(failure(readTemplate$(sensor, { slot: 0 })).code).to.equal('line-fault');
    }
  });

  it('says that a slot is empty, or beyond the library', () => {
    const { sensor, failure } = rig();
    expect(failure(readTemplate$(sensor, { slot: 2 })).code).to.equal('slot-empty');
    expect(failure(readTemplate$(sensor, { slot: 1700 })).code).to.equal('invalid-argument');
  });
});

describe('writeTemplate$', () => {
  it('takes the lowest free slot, and a used one only on request', () => {
    const { sim, sensor, result, failure, who } = rig();
    const data = sim.template('cy');
    expect(result(writeTemplate$(sensor, { data }))).to.deep.equal({ type: 'imported', slot: 2 });
    expect(failure(writeTemplate$(sensor, { data, slot: 0 })).code).to.equal('slot-occupied');
    result(writeTemplate$(sensor, { data, slot: 1, overwrite: true }));
    expect(who()).to.deep.equal({ 0: 'ann', 1: 'cy', 2: 'cy' });
  });

  it("takes another flow's result as its options", () => {
    const from = rig();
    const { sensor, result, who } = rig({ enrolled: [] });
    result(writeTemplate$(sensor, from.result(readTemplate$(from.sensor, { slot: 1 }))));
    expect(who()).to.deep.equal({ 1: 'bob' });
  });

  it('does not store an empty buffer after a restart that shows only while getting in step', () => {
    const { sim, sensor, result, log } = rig({ model: { strayAfterDownload: true } });
    result(readTemplate$(sensor, { slot: 0 }));
    sim.faults.inject('restart', { opcode: 0x0f });
    result(writeTemplate$(sensor, { data: sim.template('cy') }));
    expect(log.filter(({ type }) => type === 'store').map(({ finger }) => finger)).to.deep.equal(['cy']);
  });

  it('stores nothing if the download never arrives', () => {
    const { sim, sensor, failure, sent } = rig();
    sim.faults.inject('lost', { opcode: 0x09, packet: 'data', times: 1000 });
    expect(failure(writeTemplate$(sensor, { data: sim.template('cy') })).code).to.equal('line-fault');
    expect(sent()).to.not.include('Store');
  });

  it("refuses another model's longer template, a blank one, and what is no template", () => {
    const { sensor, failure, sent } = rig();
    const long = rig({ model: { templateSize: 768 } }).sim.template('cy');
    expect(failure(writeTemplate$(sensor, { data: long })).message).to.match(/768.*496/);
    for (const data of [new Uint8Array(496), Uint8Array.of(1, 2), 'abc', undefined]) {
      expect(failure(writeTemplate$(sensor, { data })).message).to.match(/^`data` must be/);
    }
    expect(sent()).to.not.include('Store');
  });

  it('refuses a template that was cut short', () => {
    const { sim, sensor, failure, who } = rig();
    const data = sim.template('cy').subarray(0, 384);
    expect(failure(writeTemplate$(sensor, { data, slot: 0, overwrite: true })).message).to.match(/384.*496/);
    expect(who()[0]).to.equal('ann');
  });

  it('skips the read-back on request', () => {
    const { sim, sensor, result, sent, who } = rig();
    result(writeTemplate$(sensor, { data: sim.template('cy'), readBack: false }));
    expect(sent()).to.not.include('UpChar');
    expect(who()[2]).to.equal('cy');
  });

  it('pauses between packets from the first try if told to', () => {
    const { sim, sensor, result, sent } = rig({ model: { dataPacketPause: 5 } }, { packetPause: 6 });
    result(writeTemplate$(sensor, { data: sim.template('cy') }));
    expect(sent().filter((name) => name === 'DownChar')).to.have.length(1);
  });
});
