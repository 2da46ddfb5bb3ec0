import { expect } from 'chai';
import { commands, defineCommand, describeConfirmation, field, send$ } from '../../lib/index.js';
import { rig } from '../support/rig.js';
import { bytes, OK, packet, reply, scripted } from '../support/scripted.js';

const PAGE = '00112233445566778899aabbccddeeff'.repeat(2);
const command = (payload) => packet('01', payload);

describe('the command table', () => {
  it("holds the manual's 24 commands and ReadIndexTable", () => {
    const opcodes = Object.values(commands).map(({ opcode }) => opcode);
    expect(opcodes).to.deep.equal([
      1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 18, 19, 20, 21, 23, 24, 25, 27, 29, 31,
    ]);
  });

  // Where a whole packet is written out, the manual gives its checksum or an owner's log holds it.
  const rows = [
    ['genImg', {}, 'ef01ffffffff010003010005', OK, {}],
    ['img2Tz', { buffer: 2 }, command('02 02'), OK, {}],
    ['match', {}, 'ef01ffffffff010003030007', 'ef01ffffffff0700050000ff010b', { score: 255 }],
    [
      'search',
      { buffer: 1, firstSlot: 0, count: 200 },
      'ef01ffffffff0100080401000000c800d6',
      'ef01ffffffff0700070000010060006f',
      { slot: 1, score: 96 },
    ],
    ['regModel', {}, 'ef01ffffffff010003050009', OK, {}],
    ['store', { buffer: 1, slot: 1699 }, command('06 01 06a3'), OK, {}],
    ['loadChar', { buffer: 2, slot: 256 }, command('07 02 0100'), OK, {}],
    ['deletChar', { slot: 4, count: 1 }, 'ef01ffffffff0100070c000400010019', OK, {}],
    ['empty', {}, 'ef01ffffffff0100030d0011', OK, {}],
    ['setSysPara', { register: 5, value: 4 }, command('0e 05 04'), OK, {}],
    ['setPwd', { password: 0xdeadbeef }, command('12 deadbeef'), OK, {}],
    ['vfyPwd', { password: 0xffffffff }, 'ef01ffffffff01000713ffffffff0417', OK, {}],
    ['getRandomCode', {}, 'ef01ffffffff010003140018', reply('00 fedcba98'), { value: 0xfedcba98 }],
    ['setAdder', { address: 0x01020304 }, command('15 01020304'), packet('07', '00', '01020304'), {}],
    ['control', { on: 1 }, command('17 01'), OK, {}],
    ['writeNotepad', { page: 15, content: bytes(PAGE) }, command(`18 0f ${PAGE}`), OK, {}],
    ['readNotepad', { page: 3 }, command('19 03'), reply(`00 ${PAGE}`), { content: bytes(PAGE) }],
    [
      'hiSpeedSearch',
      { buffer: 1, firstSlot: 2, count: 3 },
      command('1b 01 0002 0003'),
      reply('00 0003 0040'),
      { slot: 3, score: 64 },
    ],
    ['templeteNum', {}, 'ef01ffffffff0100031d0021', reply('00 06a4'), { count: 1700 }],
    ['readIndexTable', { page: 1 }, command('1f 01'), reply(`00 ${PAGE}`), { bitmap: bytes(PAGE) }],
  ];
  for (const [name, args, request, answer, decoded] of rows) {
    it(`sends ${name} and decodes its reply`, () => {
      const { sensor, result, written } = scripted({ [request.slice(18, 20)]: [answer] });
      expect(result(send$(sensor, commands[name], args))).to.deep.equal(decoded);
      expect(written.at(-1)).to.equal(request);
    });
  }

  const refusals = [
    ['genImg', {}, 'ef01ffffffff010003010005', 'ef01ffffffff07000302000c', 0x02],
    ['vfyPwd', { password: 0xffffffff }, 'ef01ffffffff01000713ffffffff0417', 'ef01ffffffff07000313001d', 0x13],
    [
      'search',
      { buffer: 1, firstSlot: 0, count: 200 },
      'ef01ffffffff0100080401000000c800d6',
      'ef01ffffffff0700070901ee00000106',
      0x09,
    ],
    [
      'search',
      { buffer: 1, firstSlot: 0, count: 200 },
      'ef01ffffffff0100080401000000c800d6',
      'ef01ffffffff0700070901e3000000fb',
      0x09,
    ],
    ['upChar', { buffer: 1 }, 'ef01ffffffff0100040801000e', reply('0d'), 0x0d],
    ['upImage', {}, 'ef01ffffffff0100030a000e', reply('0f'), 0x0f],
    ['downImage', { data: bytes('00') }, 'ef01ffffffff0100030b000f', reply('0e'), 0x0e],
    ['downChar', { buffer: 1, data: bytes('00') }, command('09 01'), 'ef01ffffffff07000301000b', 0x01],
  ];
  for (const [name, args, request, answer, confirmation] of refusals) {
    it(`reports ${answer} to ${name} by its code`, () => {
      const { sensor, failure, written } = scripted({ [request.slice(18, 20)]: [answer] });
      expect(failure(send$(sensor, commands[name], args)).confirmation).to.equal(confirmation);
      expect(written.at(-1)).to.equal(request);
    });
  }

  const none = { busy: false, matched: false, passwordVerified: false, imageReady: false };
  const usual = {
    status: none,
    systemId: 0,
    capacity: 200,
    securityLevel: 3,
    address: 0xffffffff,
    packetSize: 128,
    baudRate: 57600,
  };
  for (const [answer, differences] of [
    ['ef01ffffffff070013000000000000500003ffffffff0002000c0477', { capacity: 80, baudRate: 115200 }],
    ['ef01ffffffff070013000004000000c80003ffffffff0002000604ed', { status: { ...none, passwordVerified: true } }],
    ['ef01ffffffff070013000000000000c80003ffffffff0002000604e9', {}],
    [
      reply('00 000b 0009 00c8 0003 ffffffff 0000 0006'),
      { status: { ...none, busy: true, matched: true, imageReady: true }, systemId: 9, packetSize: 32 },
    ],
  ]) {
    it(`decodes the parameters ${answer}`, () => {
      const { sensor, result, written } = scripted({ '0f': [`55${answer}`] });
      expect(result(send$(sensor, commands.readSysPara))).to.deep.equal({ ...usual, ...differences });
      expect(written.at(-1)).to.equal('ef01ffffffff0100030f0013');
    });
  }

  it('takes the real Match behind the stray 01 that follows a download', () => {
    const { sensor, result } = scripted({ '09': [OK], '03': ['ef01ffffffff07000301000bef01ffffffff0700050000ff010b'] });
    result(send$(sensor, commands.downChar, { buffer: 1, data: new Uint8Array(496) }));
    expect(result(send$(sensor, commands.match))).to.deep.equal({ score: 255 });
  });

  it('sends 496 bytes as 3 × 128 + 112, the last as an end packet', () => {
    const { sensor, result, written } = scripted({ '09': [OK] });
    result(send$(sensor, commands.downChar, { buffer: 1, data: new Uint8Array(496).fill(7) }));
    const full = packet('02', '07'.repeat(128));
    expect(written.slice(-4)).to.deep.equal([full, full, full, packet('08', '07'.repeat(112))]);
  });

  for (const packetSize of [32, 64, 128, 256]) {
    it(`moves a template and an image both ways in ${packetSize}-byte packets`, () => {
      const { sim, sensor, result } = rig({ packetSize });
      const template = sim.template('cy');
      const image = new Uint8Array(18432).map((_, i) => i * 7);
      result(send$(sensor, commands.downChar, { buffer: 2, data: template }));
      result(send$(sensor, commands.downImage, { data: image }));
      expect(result(send$(sensor, commands.upChar, { buffer: 2 })).data).to.deep.equal(template);
      expect(result(send$(sensor, commands.upImage)).data).to.deep.equal(image);
    });
  }

  for (const [name, args, cause] of [
    ['store', { buffer: 3, slot: 0 }, '`buffer` must be one of 1, 2'],
    ['store', { buffer: 1, slot: 65536 }, '`slot` must be a whole number from 0 to 65535'],
    ['store', { buffer: 1, slot: 1.5 }, '`slot`'],
    ['store', undefined, '`buffer`'],
    ['store', bytes('010000'), 'object'],
    ['store', { buffer: 1, slot: bytes('0000') }, 'not their bytes'],
    ['setSysPara', { register: 7, value: 1 }, '`register`'],
    ['setSysPara', { register: 4, value: 13 }, '`value`'],
    ['writeNotepad', { page: 0, content: bytes('00') }, '32 bytes'],
    ['downChar', { buffer: 1, data: new Uint8Array(100_000) }, '`data`'],
    ['setPwd', { password: 2 ** 32 + 12345 }, '`password`'],
  ]) {
    it(`refuses bad arguments to ${name} before a byte is sent: ${cause}`, () => {
      const { sensor, failure, written } = scripted({});
      const { code, message } = failure(send$(sensor, commands[name], args));
      expect(code).to.equal('invalid-argument');
      expect(message).to.include(cause).and.not.include('4294979641');
      expect(written).to.deep.equal([]);
    });
  }

  it("runs a user's own row, and does not resend it unless it says so", () => {
    const led = defineCommand({
      name: 'Led',
      opcode: 0x35,
      args: { colour: field.uint(1, 1, 3) },
      reply: { was: field.uint(2) },
    });
    const { sensor, result, failure, written, opcodes } = scripted({ '35': [reply('00 0102'), []] });
    expect(result(send$(sensor, led, { colour: 2 }))).to.deep.equal({ was: 258 });
    expect(written.at(-1)).to.equal(command('35 02'));
    expect(failure(send$(sensor, led, { colour: 2 }))).to.include({ code: 'line-fault', transient: false });
    expect(opcodes()).to.deep.equal(['0f', '35', '0f', '35']);
  });

  it('refuses a row that no packet could carry', () => {
    expect(() => defineCommand({ name: 'X', opcode: 256, args: {}, reply: {} })).to.throw(/`opcode`/);
  });

  it("describes the manual's confirmation codes and the siblings'", () => {
    const codes = bytes('00010203060708090a0b0c0d0e0f1011131518191a1b1c1d 0405171f20212223242627 29fc');
    const unknown = describeConfirmation(0x99);
    expect([...codes].filter((code) => describeConfirmation(code) === unknown)).to.deep.equal([]);
    expect(describeConfirmation(0x13)).to.equal('wrong password');
  });
});
