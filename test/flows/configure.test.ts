import { expect } from 'chai';
import { configure$, info$ } from '../../lib/index.js';
import { rig } from '../support/rig.js';

const CHANGES = [
  ['baudRate', 9600, 0x0e],
  ['securityLevel', 5, 0x0e],
  ['packetSize', 32, 0x0e],
  ['address', 0xa0b0c0d0, 0x15],
  ['password', 0x12345678, 0x12],
];

describe('configure$', () => {
  for (const [name, value, opcode] of CHANGES) {
    for (const packet of [undefined, 'command', 'reply']) {
      it(`follows a change of ${name}${packet ? ` whose ${packet} is lost` : ''}`, () => {
        const { sim, sensor, result } = rig({ model: { deafAfterSetSysPara: 1000 } });
        if (packet) sim.faults.inject('lost', { opcode, packet });
        const configured = result(configure$(sensor, { [name]: value }));
        expect(configured).to.deep.include({ afterPowerCycle: [], ...(name === 'password' ? {} : { [name]: value }) });
        expect(sim.settings[name]).to.equal(value);
        sim.unplug();
        sim.plug();
        expect(result(info$(sensor)).templateCount).to.equal(2);
      });
    }

    it(`finishes a change of ${name} that is unsubscribed halfway`, () => {
      const { sim, sensor, start, advance, result } = rig();
      const change = start(configure$(sensor, { [name]: value }));
      advance(30);
      change.stop();
      result(info$(sensor));
      sim.restart();
      expect([result(info$(sensor)).templateCount, sim.settings[name]]).to.deep.equal([2, value]);
    });

    it(`names both values of ${name} if the port goes, and finds the module again`, () => {
      const { sim, sensor, failure, result, advance } = rig();
      sim.faults.inject('unplug', { opcode, packet: 'reply', ms: 100 });
      expect(failure(configure$(sensor, { [name]: value })).message).to.match(/either .* or/);
      advance(200);
      expect(result(info$(sensor)).templateCount).to.equal(2);
    });
  }

  it('says that the old baud rate holds until a power cycle, and then finds the new', () => {
    for (const lost of [false, true]) {
      const { sim, sensor, result } = rig({ model: { baudRateAfterRestart: true } });
      if (lost) sim.faults.inject('lost', { opcode: 0x0e, packet: 'reply' });
      expect(result(configure$(sensor, { baudRate: 19200 }))).to.deep.include({
        baudRate: 57600,
        afterPowerCycle: ['baudRate'],
      });
      sim.restart();
      expect(result(info$(sensor)).baudRate).to.equal(19200);
    }
  });

  it("takes SetAdder's reply from the old address", () => {
    const { sensor, result, sent } = rig({ model: { repliesFromOldAddress: true } });
    expect(result(configure$(sensor, { address: 5 })).address).to.equal(5);
    expect(sent()).to.deep.equal(['ReadSysPara', 'SetAdder', 'ReadSysPara']);
  });

  it('says which changes were made before one was refused', () => {
    const { sim, sensor, failure } = rig();
    sim.faults.inject('packet-error', { opcode: 0x0e, confirmation: 0x1b });
    expect(failure(configure$(sensor, { password: 5, baudRate: 9600 })).message).to.include('taken the new password');
  });

  it('switches the other port', () => {
    const { sim, sensor, result } = rig();
    result(configure$(sensor, { otherPort: false }));
    expect(sim.settings.usbPort).to.equal(false);
  });

  it('sends nothing if one value is wrong, or none is given', () => {
    const { sensor, failure, sent } = rig();
    for (const options of [
      { securityLevel: 4, baudRate: 14400 },
      { packetSize: 100 },
      { securityLevel: 6 },
      {},
      undefined,
    ]) {
      expect(failure(configure$(sensor, options)).code).to.equal('invalid-argument');
    }
    expect(sent()).to.deep.equal([]);
  });
});
