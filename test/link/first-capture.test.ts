import { expect } from 'chai';
import { enroll$, verify$ } from '../../lib/index.js';
import { rig } from '../support/rig.js';

describe("a connection's first capture", () => {
  it('is not answered by a doubled OK, which would leave the last template in the buffer', () => {
    const { sim, sensor, result, failure, by } = rig({ capacity: 20 });
    failure(enroll$(sensor, { slot: 0 }));
    sim.faults.inject('doubled', { opcode: 0x07, packet: 'reply' });
    sim.person.press('stranger');
    expect(result(verify$(sensor, { slot: 0 }).pipe(by('stranger'))).type).to.equal('no-match');
  });
});
