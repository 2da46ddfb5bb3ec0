import { expect } from 'chai';
import { createSimulator, simulatedUsbDevice, type SimulatedUsbOptions } from '../../../transports/simulator/index.js';
import { expectInvalid } from '../errors.js';
import { bytes, digits } from './script.js';

const READ_SYS_PARA = bytes('ef01ffffffff0100030f0013');
const GEN_IMG = bytes('ef01ffffffff010003010005');
const UP_IMAGE = bytes('ef01ffffffff0100030a000e');
const NO_FINGER = 'ef01ffffffff07000302000c';

const failureOf = (work: Promise<unknown>) => work.then(String, (error: Error) => error.message);

describe('the simulated USB device', () => {
  const open = async (options: SimulatedUsbOptions = {}) => {
    const sim = createSimulator({ timing: 'instant' });
    const device = simulatedUsbDevice(sim, { mode: 'control-bulk', ...options });
    await device.open();
    await device.claimInterface(0);
    const announce = (request: number, value: number) =>
      device.controlTransferIn({ requestType: 'vendor', recipient: 'device', request, value, index: 0 }, 2);
    const read = async (length = 64, timeout?: number) => {
      await announce(1, length);
      return digits(new Uint8Array((await device.transferIn(1, length, timeout)).data!.buffer));
    };
    const ask = async (command: Uint8Array<ArrayBuffer>, length?: number) => {
      await announce(0, command.length);
      await device.transferOut(2, command);
      return read(length);
    };
    return { sim, device, read, ask };
  };

  it('fills a reply with what is left of the one before, and repeats it', async () => {
    const { ask, read } = await open();
    const [long, short] = [await ask(READ_SYS_PARA), await ask(GEN_IMG)];
    expect(short).to.equal(NO_FINGER + long.slice(NO_FINGER.length));
    expect(await read()).to.equal(short);
  });

  it('can give short reads, and block when it has nothing new', async () => {
    const { ask, read } = await open({ shortReads: true, repeatsReply: false });
    expect(await ask(GEN_IMG)).to.equal(NO_FINGER);
    expect(await failureOf(read(64, 1))).to.equal('Cancelled');
  });

  it('gives an image as one raw byte a pixel', async () => {
    const { sim, ask } = await open();
    sim.person.press('ann');
    await ask(GEN_IMG);
    const image = bytes(await ask(UP_IMAGE, 36_864));
    expect(image).to.have.length(36_864);
    expect(new Set(image).size).to.be.above(16);
  });

  it('stalls on a write that is not wrapped, in the manner of either API', async () => {
    expect(await failureOf((await open()).device.transferOut(2, GEN_IMG))).to.equal('Stall');
    const { device } = await open({ mode: 'mass-storage', api: 'webusb' });
    expect(await device.transferOut(2, GEN_IMG)).to.deep.equal({ status: 'stall' });
  });

  it('will not close during a read, and fails the read on an unplug', async () => {
    const { sim, device } = await open({ mode: 'bulk' });
    const read = failureOf(device.transferIn(1, 64));
    expect(await failureOf(device.close())).to.contain('pending');
    sim.unplug();
    expect(await read).to.equal('Disconnected');
  });

  it('refuses an unknown mode', () => {
    expectInvalid(() => simulatedUsbDevice(createSimulator(), { mode: 'hid' as never }), /mode/);
  });
});
