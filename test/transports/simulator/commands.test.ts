import { expect } from 'chai';
import { dataPackets, encodePacket } from '../../../lib/protocol/packet.js';
import { hostOf, bytes, command, hex, SEARCH } from './host.js';

const OK = 'ef01ffffffff07000300000a';

describe('simulator: commands', () => {
  describe('answer as captured from real modules', () => {
    const readSysPara = bytes('ef01ffffffff0100030f0013');

    it('ReadSysPara', () => {
      const adafruit = hostOf({ capacity: 80, baudRate: 115200, model: { systemId: 0 } }, { baudRate: 115200 });
      expect(hex(adafruit.exchange(readSysPara))).to.equal('ef01ffffffff070013000000000000500003ffffffff0002000c0477');
      const r503 = hostOf({ capacity: 200, model: { systemId: 0 } });
      r503.ask('13 ffffffff');
      expect(hex(r503.exchange(readSysPara))).to.equal('ef01ffffffff070013000004000000c80003ffffffff0002000604ed');
    });

    it('GenImg and DeletChar', () => {
      const { sim, exchange } = hostOf({ enrolled: { 4: 'ann' } });
      expect(hex(exchange(bytes('ef01ffffffff010003010005')))).to.equal('ef01ffffffff07000302000c');
      sim.person.press('ann');
      expect(hex(exchange(bytes('ef01ffffffff010003010005')))).to.equal(OK);
      expect(hex(exchange(bytes('ef01ffffffff0100070c000400010019')))).to.equal(OK);
      expect(sim.library.size).to.equal(0);
    });

    it('Match after a download, with its stray 01', () => {
      const { sim, ask, download, exchange } = hostOf({ enrolled: ['ann'], model: { strayAfterDownload: true } });
      ask('07 01 0000');
      download('09 02', sim.template('ann'));
      expect(hex(exchange(bytes('ef01ffffffff010003030007')))).to.equal(
        'ef01ffffffff07000301000bef01ffffffff0700050000ff010b',
      );
      expect(ask('03')).to.equal('0000ff');
    });

    it('VfyPwd on an R311', () => {
      const { ask, exchange } = hostOf({ model: { refusesDefaultPassword: true } });
      expect(hex(exchange(bytes('ef01ffffffff01000713ffffffff0417')))).to.equal('ef01ffffffff07000313001d');
      expect(ask('1d')).to.equal('000000');
    });
  });

  describe('recognition', () => {
    it('enrolls from two presses, finds the finger, and keeps its own record', () => {
      const { sim, ask, scan, log } = hostOf({ enrolled: { 300: 'bob' } });
      scan('ann', '01');
      scan('ann', '02');
      expect([ask('05'), ask('06 02 012c')]).to.eql(['00', '00']);
      scan('ann');
      expect(ask(SEARCH)).to.match(/^00012c00..$/);
      expect(ask('1b 01 0000 06a4')).to.equal(ask(SEARCH));
      expect(ask('0f')).to.match(/^00000a/);
      expect(sim.whoIs(300)).to.equal('ann');
      expect(log.slice(0, 2)).to.containSubset([
        { type: 'command', opcode: 1, name: 'GenImg', confirmation: 0 },
        { type: 'capture', finger: 'ann', smudged: false },
      ]);
      expect(log.find(({ type }) => type === 'store')).to.deep.include({
        slot: 300,
        finger: 'ann',
        empty: false,
        replaced: { finger: 'bob', empty: false },
      });
    });

    it('tells two fingers apart', () => {
      const { ask, scan } = hostOf({ enrolled: ['bob'] });
      scan('ann', '01');
      scan('bob', '07');
      expect([ask('03'), ask('05'), ask(SEARCH)]).to.eql(['080000', '0a', '0900000000']);
      expect(ask('04 02 0000 06a4')).to.match(/^000000/);
    });

    it('searches only the range given', () => {
      const { ask, scan } = hostOf({ enrolled: { 5: 'ann' } });
      scan('ann');
      const codes = ['0000 0005', '0005 0001', '0006 0100'].map((range) => ask(`04 01 ${range}`).slice(0, 2));
      expect(codes).to.eql(['09', '00', '09']);
    });

    it('keeps the last image when there is no finger, and the last features after a smudge', () => {
      const { sim, ask } = hostOf({ enrolled: ['ann'] });
      sim.person.press('ann');
      ask('01');
      sim.person.lift();
      expect([ask('01'), ask('02 01')]).to.eql(['02', '00']);
      sim.person.smudge('bob');
      expect([ask('01'), ask('02 01')]).to.eql(['00', '06']);
      expect(ask(SEARCH)).to.match(/^000000/);
    });

    it('has empty buffers after a restart, and stores one without complaint', () => {
      const { sim, ask, scan, restart, log } = hostOf();
      scan('ann', '01');
      scan('ann', '02');
      restart();
      expect([ask('02 01'), ask('06 01 0003'), ask('03'), ask('05'), ask(SEARCH)]).to.eql([
        '15',
        '00',
        '080000',
        '0a',
        '0900000000',
      ]);
      expect(sim.library.get(3)).to.eql(new Uint8Array(496));
      expect(log.find(({ type }) => type === 'store')).to.include({ finger: undefined, empty: true });
    });
  });

  describe('the library', () => {
    it('has slots from 0 to one below its capacity', () => {
      const { ask } = hostOf({ capacity: 10, enrolled: { 9: 'ann' } });
      const asked = ['07 01 0009', '07 01 0008', '07 01 000a', '06 01 000a', '0c 0009 0002', '0c 0009 0000'];
      expect(asked.map((payload) => ask(payload))).to.eql(['00', '0c', '0b', '0b', '10', '10']);
    });

    it('counts, lists, deletes and empties', () => {
      const { sim, ask, log } = hostOf({ enrolled: { 0: 'ann', 1: 'bob', 9: 'cat', 1699: 'dan' } });
      const before = sim.library;
      expect(ask('1d')).to.equal('000004');
      expect(ask('1f 00')).to.equal('000302'.padEnd(66, '0'));
      expect(ask('1f 06')).to.equal(`00${'00'.repeat(20)}08`.padEnd(66, '0'));
      ask('0c 0001 0009');
      expect([...sim.library.keys()]).to.eql([0, 1699]);
      expect([ask('0d'), ask('1d')]).to.eql(['00', '000000']);
      expect(log.flatMap((entry) => (entry.type === 'delete' ? [entry.finger] : []))).to.eql([
        'bob',
        'cat',
        'ann',
        'dan',
      ]);
      expect(before.size).to.equal(4);
    });

    it('counts and lists a damaged slot, but cannot read it until it is stored again', () => {
      const { sim, ask, scan } = hostOf({ enrolled: ['ann'], model: { emptySlotCode: 0x22 } });
      sim.damage(0);
      scan('ann');
      expect([ask('1d'), ask('1f 00').slice(0, 4), ask('07 02 0000'), ask(SEARCH)]).to.eql([
        '000001',
        '0001',
        '0c',
        '0900000000',
      ]);
      expect([ask('06 01 0000'), ask('07 02 0000')]).to.eql(['00', '00']);
    });
  });

  describe('transfers', () => {
    for (const [packetSize, last] of [
      [32, 16],
      [64, 48],
      [128, 112],
      [256, 240],
    ]) {
      it(`moves a template to another module in ${packetSize}-byte packets`, () => {
        const source = hostOf({ packetSize, enrolled: ['ann'] });
        source.ask('07 01 0000');
        const end = source.packets('08 01').at(-1)!;
        expect([end.type, end.payload.length]).to.eql(['end', last]);

        const target = hostOf({ packetSize, seed: 2 });
        target.download('09 02', source.upload('08 01'));
        target.ask('06 02 0007');
        target.scan('ann');
        expect(target.ask(SEARCH)).to.match(/^000007/);
        expect(target.sim.whoIs(7)).to.equal('ann');
        expect(target.sim.library.get(7)).to.eql(source.sim.template('ann'));
      });
    }

    it('sends the upper nibbles of the USB image on the serial port, left pixel first', () => {
      const [serial, usb] = [hostOf(), hostOf({}, { imageDepth: 8 })].map((host) => {
        host.scan('ann');
        return hex(host.upload('0a'));
      });
      expect(usb).to.have.length(2 * 192 * 192);
      expect(serial).to.equal(usb.replace(/(.)./g, '$1'));
    });

    for (const imageDepth of [4, 8] as const) {
      it(`finds the same features in a ${imageDepth}-bit image on another module`, () => {
        const source = hostOf({ enrolled: ['bob', 'ann'] }, { imageDepth });
        source.scan('ann');
        const image = source.upload('0a');
        const target = hostOf({ enrolled: ['bob', 'ann'], seed: 2 }, { imageDepth });
        target.download('0b', image);
        expect(target.ask('02 01')).to.equal('00');
        expect(target.ask(SEARCH))
          .to.match(/^000001/)
          .and.equal(source.ask(SEARCH));
        expect(hex(target.upload('0a'))).to.equal(hex(image));
      });
    }

    it('finds no features in a white or a black image', () => {
      const { ask, download } = hostOf();
      download('0b', new Uint8Array(18432).fill(0xff));
      expect(ask('02 01')).to.equal('07');
      download('0b', new Uint8Array(18432));
      expect(ask('02 01')).to.equal('06');
    });

    it('keeps the previous person after an unfinished or a damaged download', () => {
      const { sim, ask, exchange, upload } = hostOf({ enrolled: ['ann'] });
      const packets = dataPackets(0xffffffff, sim.template('bob'), 128).map(encodePacket);
      ask('07 01 0000');
      ask('09 01');
      exchange(...packets.slice(0, 3), command('1d'), packets[3]);
      expect(upload('08 01')).to.eql(sim.template('ann'));
      ask('09 01');
      packets[1][20] ^= 1;
      exchange(...packets);
      expect(upload('08 01')).to.eql(sim.template('ann'));
    });

    it('takes a download with a packet missing, which then matches nobody', () => {
      const { sim, ask, download } = hostOf({ enrolled: ['ann'] });
      ask('07 01 0000');
      sim.faults.inject('lost', { packet: 'data', skip: 2 });
      download('09 01', sim.template('ann'));
      expect(ask(SEARCH)).to.equal('0900000000');
    });
  });

  describe('the system', () => {
    it('locks with a password until it is verified, and again after a restart', () => {
      const { ask, restart } = hostOf();
      expect([ask('12 01020304'), ask('1d')]).to.eql(['00', '000000']);
      restart();
      expect([ask('0f'), ask('13 ffffffff'), ask('1d'), ask('13 01020304'), ask('1d')]).to.eql([
        '21',
        '13',
        '21',
        '00',
        '000000',
      ]);
    });

    it('answers SetAdder from the new address, and then hears only that', () => {
      const { ask, packets } = hostOf();
      expect(packets('15 12345678')[0].address).to.equal(0x12345678);
      expect(ask('1d')).to.equal('');
      expect(ask('0f', 0x12345678)).to.equal('000000000906a400031234567800020006');
    });

    it('sets registers and refuses what does not fit', () => {
      const { sim, ask } = hostOf();
      expect([ask('0e 05 05'), ask('0e 06 03')]).to.eql(['00', '00']);
      expect(['0e 04 0d', '0e 04 00', '0e 05 06', '0e 06 04', '0e 07 00'].map((payload) => ask(payload))).to.eql([
        '1b',
        '1b',
        '1b',
        '1b',
        '1a',
      ]);
      expect(sim.settings).to.include({ securityLevel: 5, packetSize: 256, baudRate: 57600 });
    });

    it('answers a change of baud rate at the old rate', () => {
      const { ask, connection } = hostOf();
      expect([ask('0e 04 0c'), ask('1d')]).to.eql(['00', '']);
      connection.setBaudRate!(115200);
      expect(ask('1d')).to.equal('000000');
    });

    it('turns the other port off and on', () => {
      const usb = hostOf({}, { imageDepth: 8 });
      expect([usb.ask('17 00'), usb.ask('17 02')]).to.eql(['00', '1d']);
      expect(hostOf({ flash: usb.sim.saveFlash() }).ask('1d')).to.equal('');
      usb.ask('17 01');
      expect(hostOf({ flash: usb.sim.saveFlash() }).ask('1d')).to.equal('000000');
    });

    it('keeps the notepad over a restart', () => {
      const { sim, ask, restart } = hostOf();
      const page = 'a5'.repeat(32);
      expect([ask(`18 0f ${page}`), ask(`18 10 ${page}`), ask('19 10')]).to.eql(['00', '1c', '1c']);
      restart();
      expect(ask('19 0f')).to.equal(`00${page}`);
      expect(hex(sim.notepad)).to.equal(page.padStart(1024, '0'));
    });

    it('draws random numbers from its seed', () => {
      const [a, again, b] = [1, 1, 2].map((seed) => hostOf({ seed }).ask('14'));
      expect(a)
        .to.match(/^00.{8}$/)
        .and.equal(again)
        .and.not.equal(b);
    });

    it('answers 01 to a wrong checksum or a wrong length', () => {
      const { ask, exchange } = hostOf();
      expect(hex(exchange(bytes('ef01ffffffff010003010006')))).to.equal('ef01ffffffff07000301000b');
      expect(ask('06 01 00')).to.equal('01');
    });
  });
});
