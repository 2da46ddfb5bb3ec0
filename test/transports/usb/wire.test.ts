import { expect } from 'chai';
import { concatBytes } from '../../../lib/protocol/bytes.js';
import type { Connection } from '../../../lib/link/transport.js';
import { dataPackets, encodePacket, type Packet } from '../../../lib/protocol/packet.js';
import { errorOf } from '../errors.js';
import { bytes, digits, openScripted } from './script.js';

// Commands and replies as the manual spells them out.
const GEN_IMG = 'ef01ffffffff010003010005';
const READ_SYS_PARA = 'ef01ffffffff0100030f0013';
const UP_CHAR = 'ef01ffffffff0100040801000e';
const DOWN_CHAR = 'ef01ffffffff0100040901000f';
const UP_IMAGE = 'ef01ffffffff0100030a000e';
const DOWN_IMAGE = 'ef01ffffffff0100030b000f';
const OK = 'ef01ffffffff07000300000a';
const NO_FINGER = 'ef01ffffffff07000302000c';
const LOCKED = 'ef01ffffffff07000321002b';
const PARAMETERS = `ef01ffffffff070013${'00'.repeat(17)}001a`;
const TIMED_OUT = new Error('Cancelled');

const pattern = (length: number) => Uint8Array.from({ length }, (_, i) => 1 + (i % 251));
const codes = (packets: Packet[]) => packets.map(({ payload }) => payload[0]);
const dataOf = (packets: Packet[]) => digits(concatBytes(packets.slice(1).map(({ payload }) => payload)));

async function download(connection: Connection, command: string, data: Uint8Array) {
  await connection.write(bytes(command));
  for (const packet of dataPackets(0xffffffff, data, 128)) await connection.write(encodePacket(packet));
}

describe('USB in mass-storage mode', () => {
  const status = (tag: number, code = '00') => bytes('55534253', digits(Uint8Array.of(tag)), '000000 efbeadde', code);
  const statuses = (...tags: number[]) => tags.map((tag) => status(tag));
  const block = (tag: string, length: string, flags: string, opcode: string) =>
    `out 2 55534243${tag}000000${length}${flags}000a${opcode}${'00'.repeat(15)}`;
  const RECOVERY = ['control out class interface 255 0 0 []', 'clear in 1', 'clear out 2'];

  it('wraps a command and its reply, and ignores the residue and the stale filler', async () => {
    const reply = bytes(NO_FINGER, OK, 'aa'.repeat(40));
    const { connection, log, packets$, received } = await openScripted('mass-storage', [status(1), reply, status(2)]);
    await connection.write(bytes(GEN_IMG));
    await received(1);
    await connection.close();
    const all: Packet[] = [];
    await packets$.forEach((packet) => all.push(packet));
    expect(codes(all)).to.deep.equal([0x02]);
    expect(log).to.deep.equal([
      ...[block('01', '0c000000', '00', '86'), `out 2 ${GEN_IMG}`, 'in 1 13'],
      ...[block('02', '40000000', '80', '85'), 'in 1 64', 'in 1 13'],
      ...['release 0', 'close'],
    ]);
  });

  it('asks for 512 bytes of template, accepts fewer, and makes up the packets', async () => {
    const { connection, log, received } = await openScripted('mass-storage', [status(1), pattern(496), status(2)]);
    await connection.write(bytes(UP_CHAR));
    const packets = await received(3);
    expect(packets.map(({ type }) => type)).to.deep.equal(['reply', 'data', 'end']);
    expect(dataOf(packets)).to.equal(digits(pattern(496)));
    expect(log.slice(3)).to.deep.equal([block('02', '00020000', '80', '85'), 'in 1 512', 'in 1 13']);
    expect(connection.templateLimit).to.equal(512);
  });

  it('reads the status after a stall that ends a short read', async () => {
    const reads = [status(1), pattern(496), new Error('Stall'), status(2)];
    const { connection, log, received } = await openScripted('mass-storage', reads);
    await connection.write(bytes(UP_CHAR));
    expect(dataOf(await received(3))).to.equal(digits(pattern(496)));
    expect(log.slice(-2)).to.deep.equal(['clear in 1', 'in 1 13']);
  });

  it('reads an image in as many parts as it is told', async () => {
    const reads = [status(1), ...[2, 3, 4, 5, 6, 7, 8, 9].flatMap((tag) => [pattern(4608), status(tag)])];
    const { connection, log, received } = await openScripted('mass-storage', reads, { imageReadParts: 8 });
    await connection.write(bytes(UP_IMAGE));
    expect((await received(145)).at(-1)?.type).to.equal('end');
    expect(log.filter((entry) => entry === 'in 1 4608')).to.have.length(8);
  });

  it('writes an image in two wrapped halves', async () => {
    const { connection, log } = await openScripted('mass-storage', statuses(1, 2, 3));
    await download(connection, DOWN_IMAGE, pattern(36_864));
    expect(log.slice(3)).to.deep.equal([
      ...[block('02', '00480000', '00', '86'), 'out 2 18432 bytes', 'in 1 13'],
      ...[block('03', '00480000', '00', '86'), 'out 2 18432 bytes', 'in 1 13'],
    ]);
  });

  for (const [fault, reads] of [
    ['a stall that rejects', [status(1), new Error('Stall')]],
    ['a stall given as a status', [status(1), 'stall']],
    ['a failed status', [status(1), bytes(OK), status(2, '01')]],
    ["another transfer's status", [status(1), bytes(OK), status(7)]],
    ['a status in place of the data', [status(1), status(2)]],
    ['a reply that is all filler', [status(1), bytes('00', OK), status(2)]],
  ] as const) {
    it(`resets the device after ${fault}, and passes nothing on`, async () => {
      const { connection, log, received } = await openScripted('mass-storage', [
        ...reads,
        ...[status(3), bytes(LOCKED), status(4)],
      ]);
      await connection.write(bytes(GEN_IMG));
      await connection.write(bytes(READ_SYS_PARA));
      expect(codes(await received(1))).to.deep.equal([0x21]);
      expect(log.slice(-9, -6)).to.deep.equal(RECOVERY);
    });
  }

  it('tells the link that a download failed', async () => {
    const { connection, received } = await openScripted('mass-storage', [status(1), status(2, '01')]);
    await download(connection, DOWN_IMAGE, pattern(36_864));
    expect(codes(await received(2))).to.deep.equal([0x00, 0x0e]);
  });
});

describe('USB in control-bulk mode', () => {
  const announce = (request: number, length: number) => `control in vendor device ${request} ${length} 0`;

  it('announces a command and its reply', async () => {
    const { connection, log, received } = await openScripted('control-bulk', [bytes(OK)]);
    await connection.write(bytes(GEN_IMG));
    await received(1);
    expect(log).to.deep.equal([announce(0, 12), `out 2 ${GEN_IMG}`, announce(1, 64), 'in 1 64']);
  });

  it('announces an image once, by the low 16 bits of its length, and reads it in two parts', async () => {
    const options = { imageSize: { width: 256, height: 288 } };
    const { connection, log, received } = await openScripted(
      'control-bulk',
      [pattern(36_864), pattern(36_864)],
      options,
    );
    await connection.write(bytes(UP_IMAGE));
    await received(289);
    expect(log.slice(2)).to.deep.equal([announce(1, 0x2000), 'in 1 36864', 'in 1 36864']);
  });

  it('reads on when an image comes in short pieces', async () => {
    const image = pattern(36_864);
    const pieces = [image.slice(0, 1000), image.slice(1000, 19_000), image.slice(19_000)];
    const { connection, received } = await openScripted('control-bulk', pieces);
    await connection.write(bytes(UP_IMAGE));
    expect(dataOf(await received(145))).to.equal(digits(image));
  });

  it('writes an image in four parts', async () => {
    const { connection, log } = await openScripted('control-bulk', []);
    await download(connection, DOWN_IMAGE, pattern(36_864));
    expect(log.slice(2)).to.deep.equal([announce(1, 36_864), ...Array(4).fill('out 2 9216 bytes')]);
  });

  for (const [what, given, data, written] of [
    ['pads a template to the size that the module gives', 512, pattern(496), 512],
    ["takes another module's padding off a template", 496, concatBytes([pattern(496), new Uint8Array(16)]), 496],
    ['never cuts real bytes off a template', 512, pattern(768), 768],
  ] as const) {
    it(what, async () => {
      const { connection, log } = await openScripted('control-bulk', [pattern(given)]);
      await download(connection, DOWN_CHAR, data);
      expect(log.slice(-3)).to.deep.equal([`out 2 ${DOWN_CHAR}`, announce(1, written), `out 2 ${written} bytes`]);
    });
  }

  it('writes a template as it is when the module will not tell its size', async () => {
    const { connection, log } = await openScripted('control-bulk', ['stall']);
    await download(connection, DOWN_CHAR, pattern(496));
    expect(log.at(-1)).to.equal('out 2 496 bytes');
  });

  it('moves templates of the size that the user set, and then has nothing to prove', async () => {
    const { connection, log, received } = await openScripted('control-bulk', [pattern(768)], { templateSize: 768 });
    await connection.write(bytes(UP_CHAR));
    expect(dataOf(await received(4))).to.equal(digits(pattern(768)));
    expect(log.at(-1)).to.equal('in 1 768');
    expect(connection.templateLimit).to.equal(undefined);
  });

  it('sends nothing of a download that is never finished', async () => {
    const { connection, log } = await openScripted('control-bulk', []);
    await connection.write(bytes(DOWN_CHAR));
    await connection.write(encodePacket({ type: 'data', address: 0xffffffff, payload: pattern(128) }));
    await connection.close();
    expect(log).to.deep.equal(['release 0', 'close']);
  });

  it('passes on a refusal that comes in place of a template', async () => {
    const { connection, received } = await openScripted('control-bulk', [bytes(LOCKED, '00'.repeat(500))]);
    await connection.write(bytes(UP_CHAR));
    expect(codes(await received(1))).to.deep.equal([0x21]);
  });

  for (const [what, reads, lengths, announcements] of [
    ['a reply that was never collected', [bytes(NO_FINGER), bytes(PARAMETERS), TIMED_OUT], [1, 17], 1],
    ['the rest of an image', [pattern(64), pattern(64), bytes(PARAMETERS), TIMED_OUT], [17], 1],
    [
      'an old reply, on a module that sends nothing unasked',
      [bytes(NO_FINGER), TIMED_OUT, bytes(PARAMETERS)],
      [1, 17],
      2,
    ],
  ] as const) {
    it(`catches up after ${what}`, async () => {
      const { connection, log, received } = await openScripted('control-bulk', [...reads]);
      await connection.write(bytes(READ_SYS_PARA));
      expect((await received(lengths.length)).map(({ payload }) => payload.length)).to.deep.equal(lengths);
      expect(log.filter((entry) => entry === announce(1, 64))).to.have.length(announcements);
    });
  }

  it('keeps waiting for a slow reply without announcing it again', async () => {
    const reads = [TIMED_OUT, TIMED_OUT, bytes(OK)];
    const { connection, log, received } = await openScripted('control-bulk', reads);
    await connection.write(bytes(GEN_IMG));
    await received(1);
    expect(log.slice(2)).to.deep.equal([announce(1, 64), 'in 1 64', 'in 1 64', 'in 1 64']);
  });

  it('does not let a repeated command pile up', async () => {
    const { connection, log, received } = await openScripted('control-bulk', Array(100).fill(bytes(PARAMETERS)));
    for (let i = 0; i < 100; i++) connection.write(bytes(READ_SYS_PARA));
    connection.write(bytes(GEN_IMG));
    await received(2);
    expect(log.filter((entry) => entry.startsWith('out'))).to.deep.equal([
      `out 2 ${READ_SYS_PARA}`,
      `out 2 ${GEN_IMG}`,
    ]);
  });

  for (const message of ['Disconnected', 'The device was disconnected.']) {
    it(`takes "${message}" for an unplug`, async () => {
      const { connection, packets$ } = await openScripted('control-bulk', [new Error(message)]);
      await connection.write(bytes(GEN_IMG));
      expect((await errorOf(packets$)).code).to.equal('disconnected');
    });
  }
});

describe('USB in bulk mode', () => {
  it('polls one endpoint packet at a time, through timeouts, empty reads and stalls', async () => {
    const reads = [TIMED_OUT, bytes(OK.slice(0, 10)), bytes(), 'stall' as const, bytes(OK.slice(10))];
    const { connection, log, received } = await openScripted('bulk', reads);
    await received(1);
    await connection.close();
    expect(new Set(log)).to.deep.equal(new Set(['in 1 64', 'clear in 1', 'release 0', 'close']));
  });

  it('writes a packet again after a stall', async () => {
    const { connection, device, log } = await openScripted('bulk', []);
    const { transferOut } = device;
    device.transferOut = () => {
      device.transferOut = transferOut;
      return Promise.reject(new Error('Stall'));
    };
    await connection.write(bytes(GEN_IMG));
    await connection.close();
    expect(log).to.include.members(['clear out 2', `out 2 ${GEN_IMG}`]);
  });

  it('does not write a packet again after a bus fault, since it may have arrived', async () => {
    const { connection, device, log } = await openScripted('bulk', []);
    device.transferOut = () => {
      log.push('out');
      return Promise.reject(new Error('transferOut error: Fault'));
    };
    await connection.write(bytes(GEN_IMG));
    expect(log).to.deep.equal(['in 1 64', 'out', 'clear out 2']);
    await connection.close();
  });

  it('outlives bus faults that have a quiet poll between them', async () => {
    const fault = new Error('A transfer error has occurred.');
    const { connection, received } = await openScripted('bulk', [fault, TIMED_OUT, fault, bytes(OK)]);
    expect(codes(await received(1))).to.deep.equal([0]);
    await connection.close();
  });

  it('follows the overrides of the mode and the endpoints', async () => {
    const { connection, log } = await openScripted('mass-storage', [], {
      mode: 'bulk',
      inEndpoint: 0x83,
      outEndpoint: 4,
    });
    await connection.write(bytes(GEN_IMG));
    await connection.close();
    expect(log).to.deep.equal(['in 3 64', `out 4 ${GEN_IMG}`, 'release 0', 'close']);
  });
});

describe('a wrapped USB module that repeats its last reply', () => {
  const IMG_2_TZ = 'ef01ffffffff01000402010008';
  const sent = (log: string[]) => log.filter((entry) => entry.startsWith('out')).map((entry) => entry.slice(6));

  it('is given a reply of another shape to repeat, between two commands that answer with a bare OK', async () => {
    const { connection, log, received } = await openScripted(
      'control-bulk',
      [OK, PARAMETERS, PARAMETERS].map((hex) => bytes(hex)),
    );
    await connection.write(bytes(GEN_IMG));
    await connection.write(bytes(IMG_2_TZ));
    const replies = await received(2);
    await connection.close();
    expect(sent(log)).to.deep.equal([GEN_IMG, READ_SYS_PARA, IMG_2_TZ]);
    expect(replies.map(({ payload }) => payload.length)).to.deep.equal([1, 17]);
  });
});
