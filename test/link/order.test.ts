import { expect } from 'chai';
import { concat, from, interval, map, merge, Subject } from 'rxjs';
import {
  captureImage$,
  commands,
  createSensor,
  identify$,
  info$,
  readNotepad$,
  readTemplate$,
  send$,
  verify$,
  writeTemplate$,
} from '../../lib/index.js';
import { rig } from '../support/rig.js';
import { bytes, OK, packet, PARAMETERS, reply, scripted } from '../support/scripted.js';

const HIT = reply('00 0001 0060');
const MISS = reply('09 0000 0000');
const NO_FINGER = reply('02');
const SMUDGE = reply('06');

describe('replies carry no command id', () => {
  it('ignores a hit with a wrong checksum, from another address, or inside an echo', () => {
    const forged = [
      HIT.replace('0001', '0003'),
      packet('07', '00 0001 0060', '00000001'),
      packet('01', '00 0001 0060'),
    ];
    for (const hex of forged) {
      const { sensor, result } = scripted({
        '01': [OK],
        '02': [OK],
        '04': [
          [
            [5, hex],
            [20, MISS],
          ],
        ],
      });
      expect(result(identify$(sensor))).to.deep.equal({ type: 'no-match' });
    }
  });

  it('never takes an OK of another length for a hit, and fills the buffer again from a new image', () => {
    const { sensor, result, opcodes } = scripted({ '01': [OK], '02': [OK], '04': [reply('00 0001'), MISS] });
    expect(result(identify$(sensor))).to.deep.equal({ type: 'no-match' });
    expect(opcodes().join(' ')).to.equal('0f 01 0f 02 04 0f 01 0f 02 04');
  });

  it("does not search the previous person when a stray OK hid Img2Tz's failure", () => {
    const { sensor, run } = scripted({
      '01': [OK, NO_FINGER],
      '02': [
        [
          [5, OK],
          [300, SMUDGE],
        ],
      ],
      '04': [[[340, HIT]]],
    });
    const { types, error } = run(identify$(sensor));
    expect(types).to.not.include('matched');
    expect(error.code).to.equal('finger-timeout');
  });

  it('doubts a hit that has a stray right behind it', () => {
    const { sensor, result } = scripted({ '01': [OK], '02': [OK], '04': [HIT + MISS, MISS] });
    expect(result(identify$(sensor))).to.deep.equal({ type: 'no-match' });
  });

  it('doubts a hit that follows a damaged reply', () => {
    const damaged = SMUDGE.replace(/..$/, 'ff');
    const { sensor, result } = scripted({
      '01': [OK],
      '02': [OK],
      '04': [
        [
          [5, damaged],
          [50, HIT],
        ],
        MISS,
      ],
    });
    expect(result(identify$(sensor))).to.deep.equal({ type: 'no-match' });
  });

  it('does not believe a slot outside the range that it searched', () => {
    const { sensor, failure } = scripted({ '01': [OK], '02': [OK], '04': [reply('00 01ee 0060')] });
    expect(failure(identify$(sensor)).message).to.include('slot 494');
  });

  it('discards a late hit, so that it is not taken for the next search', () => {
    const { sensor, result } = scripted({
      '0f': [PARAMETERS, [[400, PARAMETERS]]],
      '01': [OK],
      '02': [OK],
      '04': [[[4200, HIT]], MISS],
    });
    expect(result(identify$(sensor))).to.deep.equal({ type: 'no-match' });
  });

  it("does not take TempleteNum's late reply for a Match", () => {
    const { sensor, result, start, advance } = scripted({
      '0f': [PARAMETERS, [[400, PARAMETERS]]],
      '1d': [[[1200, reply('00 0063')]]],
      '03': [reply('08 0000')],
      '01': [OK],
      '02': [OK],
      '07': [OK, reply('0c'), reply('0c'), OK],
    });
    const counting = start(send$(sensor, commands.templeteNum));
    advance(100);
    counting.stop();
    expect(result(verify$(sensor, { slot: 1 }))).to.deep.equal({ type: 'no-match' });
  });

  for (const [what, answer] of [
    ['a timeout', []],
    ['a 01', reply('01')],
    ["a complaint about another packet's address", reply('20')],
    ['a damaged reply', reply('00 0002').replace(/..$/, 'ff')],
    ['a stray', HIT],
  ]) {
    it(`sends ReadSysPara before anything else after ${what}`, () => {
      const { sensor, result, opcodes } = scripted({ '1d': [answer, reply('00 0002')] });
      expect(result(send$(sensor, commands.templeteNum))).to.deep.equal({ count: 2 });
      expect(opcodes()).to.deep.equal(['0f', '1d', '0f', '1d']);
    });
  }

  it('trusts no buffer after a reply that nothing was waiting for', () => {
    const { sensor, result, failure, say, opcodes } = scripted({ '01': [OK], '02': [OK], '06': [OK] });
    result(send$(sensor, commands.genImg));
    result(send$(sensor, commands.img2Tz, { buffer: 1 }));
    say(SMUDGE);
    expect(failure(send$(sensor, commands.store, { buffer: 1, slot: 0 })).code).to.equal('buffer-lost');
    expect(opcodes()).to.not.include('06');
  });

  it('never resends Store by itself', () => {
    const { sensor, failure, opcodes } = scripted({});
    expect(failure(send$(sensor, commands.store, { buffer: 1, slot: 0 })).message).to.include('may or may not');
    expect(opcodes()).to.deep.equal(['0f', '06']);
  });

  it('takes a code that belongs to another command once it has come twice', () => {
    const { sensor, failure } = scripted({ '0d': [SMUDGE] });
    expect(failure(send$(sensor, commands.empty)).confirmation).to.equal(0x06);
  });

  it('knows a doubled OK by its coming too soon, even when Img2Tz is then lost', () => {
    const { sim, sensor, result, by } = rig();
    result(identify$(sensor).pipe(by('ann')));
    sim.person.press('eve');
    sim.faults.inject('doubled', { opcode: 0x01, packet: 'reply' });
    sim.faults.inject('lost', { opcode: 0x02, packet: 'command' });
    expect(result(identify$(sensor))).to.deep.equal({ type: 'no-match' });
  });

  it('knows a stray OK during a capture, on a module that ignores commands while it is busy', () => {
    for (let ms = 5; ms < 500; ms += 10) {
      const { sim, result, by, at, scheduler } = rig();
      const stray$ = new Subject();
      const open = () =>
        from(sim.transport.open()).pipe(map((port) => ({ ...port, bytes$: merge(port.bytes$, stray$) })));
      const sensor = createSensor({ name: 'line', scheduler, open });
      result(identify$(sensor).pipe(by('ann')));
      at(ms, () => stray$.next(bytes(OK)));
      expect(result(identify$(sensor).pipe(by('eve'))), `after ${ms} ms`).to.deep.equal({ type: 'no-match' });
    }
  });

  it('waits out a stray OK at the start of the very first capture', () => {
    const { sim, sensor, result, at } = rig();
    result(send$(sensor, commands.loadChar, { buffer: 1, slot: 0 }));
    at(500, () => {
      sim.person.press('eve');
      sim.faults.inject('stray', { opcode: 0x01, packet: 'command', confirmation: 0x00 });
    });
    expect(result(identify$(sensor))).to.deep.equal({ type: 'no-match' });
  });

  it('knows that a doubled poll has left it one reply behind, even when Img2Tz is then lost', () => {
    const { sim, sensor, result, by } = rig({ model: { whileBusy: 'queue' } });
    result(identify$(sensor).pipe(by('ann')));
    sim.faults.inject('doubled', { opcode: 0x01, packet: 'command' });
    sim.faults.inject('lost', { opcode: 0x02, packet: 'command' });
    const eve = sim.person.follow('eve', { reactionTime: 500 });
    expect(result(identify$(sensor).pipe(eve))).to.deep.equal({ type: 'no-match' });
  });

  it("does not take a second Match's score for the count", () => {
    const { sim, sensor, result, by } = rig({ model: { whileBusy: 'queue' } });
    sim.faults.inject('doubled', { opcode: 0x03, packet: 'command' });
    const both$ = concat(verify$(sensor, { slot: 0 }).pipe(by('ann')), send$(sensor, commands.templeteNum));
    expect(result(both$)).to.deep.equal({ count: 2 });
  });

  it('lets no extra reply shift the pages, though a repeated page would hide it', () => {
    const page = (byte, ms = 40) => [ms, reply(`00${byte.repeat(32)}`)];
    const honest = ['aa', 'bb', 'cc', 'cc'].map((byte) => [page(byte)]);
    const doubled = ['aa', 'bb', 'cc', 'cc'].map((byte) => [page(byte), page(byte, 43)]);
    const script = { '19': [...honest, ...doubled], '1d': [[[40, reply('00 0000')]]] };
    const { sensor, result } = scripted(script, { baudRate: 57600 });
    const read = () => result(readNotepad$(sensor, { length: 128 })).data.filter((_, i) => i % 32 === 0);
    expect([read(), read()]).to.deep.equal([bytes('aabbcccc'), bytes('aabbcccc')]);
  });

  it('keeps a miss after a power-on byte if the module still knows the press', () => {
    const { sensor, run } = scripted({ '01': [OK], '02': [OK], '04': [`55${MISS}`, reply('17')] });
    expect(run(identify$(sensor)).types).to.deep.equal(['place-finger', 'captured', 'no-match']);
  });

  it('doubts a repeated OK for Img2Tz in the very first capture', () => {
    const { sensor, run } = scripted({ '01': [[[190, OK]], NO_FINGER], '02': [OK, [[300, SMUDGE]]], '04': [HIT] });
    expect(run(identify$(sensor)).types.slice(0, 2)).to.deep.equal(['place-finger', 'retry']);
  });

  it('keeps a capture that is quicker than one slow one before it', () => {
    const { sensor, result } = scripted(
      { '01': [[[600, OK]], [[190, OK]], NO_FINGER], '02': [[[300, OK]]], '04': [HIT] },
      { baudRate: 57600 },
    );
    expect([result(identify$(sensor)).slot, result(identify$(sensor)).slot]).to.deep.equal([1, 1]);
  });

  it('asks once more for a miss that follows a power-on byte', () => {
    const { sensor, result, opcodes } = scripted({
      '01': [OK],
      '02': [OK, reply('15'), OK],
      '04': [`0055${MISS}`, HIT],
    });
    expect(result(identify$(sensor)).slot).to.equal(1);
    expect(opcodes().join(' ')).to.equal('0f 01 0f 02 04 0f 02 0f 01 0f 02 04');
  });

  it('believes a module that has simply become quicker', () => {
    const { sensor, result, opcodes } = scripted({ '01': [OK], '02': [[[400, OK]], OK], '04': [HIT] });
    for (let i = 0; i < 3; i++) expect(result(identify$(sensor)).slot).to.equal(1);
    expect(opcodes().slice(5).join(' ')).to.equal('01 0f 02 0f 02 04 01 0f 02 04');
  });

  it('knows a template with one packet lost and one doubled, though its length is right', () => {
    const { sim, sensor, result } = rig();
    // A read-back with the same repeat must not make it look normal.
    sim.faults.inject('doubled', { packet: 'data' });
    result(writeTemplate$(sensor, { data: sim.template('cy') }));
    sim.faults.inject('lost', { packet: 'data' });
    sim.faults.inject('doubled', { packet: 'data' });
    expect(result(readTemplate$(sensor, { slot: 0 })).data).to.deep.equal(sim.library.get(0));
  });

  it('knows an image with one packet lost and one doubled', () => {
    const { sim, sensor, result, by } = rig();
    const { pixels } = result(captureImage$(sensor).pipe(by('ann')));
    sim.faults.inject('lost', { packet: 'data', skip: 40 });
    sim.faults.inject('doubled', { packet: 'data', skip: 70 });
    const { data } = result(send$(sensor, commands.upImage));
    expect(data).to.deep.equal(data.map((_, i) => (pixels[2 * i] & 0xf0) | (pixels[2 * i + 1] >> 4)));
  });

  it('needs no new press when a reply is lost after the finger has gone', () => {
    const { sim, sensor, run } = rig();
    sim.faults.inject('lost', { opcode: 0x04, packet: 'reply' });
    sim.person.tap('bob', 250);
    expect(run(identify$(sensor)).types).to.deep.equal(['place-finger', 'captured', 'matched']);
  });
});

describe('noise', () => {
  it('does not postpone a timeout', () => {
    for (const noise of ['ef01ffffffff070080', '55aa', reply('01'), HIT, packet('07', '00', '00000001')]) {
      const { sensor, run, say, scheduler } = scripted({ '0f': [[]] });
      interval(10, scheduler).subscribe(() => say(noise));
      const { error, took } = run(info$(sensor));
      expect(error.code).to.equal('no-response');
      expect(took).to.be.below(5500);
    }
  });

  it('of endless data packets does not hang a command', () => {
    const { sensor, run, say, scheduler } = scripted({ '0f': [PARAMETERS, []], '08': [OK] });
    interval(10, scheduler).subscribe(() => say(packet('02', '11'.repeat(32))));
    const { error, took } = run(send$(sensor, commands.upChar, { buffer: 1 }));
    expect(error.code).to.equal('no-response');
    expect(took).to.be.below(16_000);
  });

  it('of an upload that stalls for seconds and then goes on is waited out', () => {
    const { sim, sensor, result, by } = rig();
    sim.faults.inject('late', { packet: 'data', skip: 3, ms: 4800 });
    expect(result(captureImage$(sensor).pipe(by('ann'))).type).to.equal('image');
  });

  for (const [what, noise] of [
    ['a false header', 'ef01ffffffff070020'],
    ['a whole bad packet', 'ef01ffffffff07000300ffff'],
    ['debug text', '68656c6c6f0d0a'],
  ]) {
    it(`of ${what} ahead of every reply costs only time`, () => {
      const { sensor, result } = scripted({
        '0f': [noise + PARAMETERS],
        '01': [noise + OK],
        '02': [noise + OK],
        '04': [noise + HIT],
      });
      expect(result(identify$(sensor))).to.deep.equal({ type: 'matched', slot: 1, score: 96 });
    });
  }

  it('of a copy behind every reply costs only time', () => {
    const { sensor, result } = scripted({
      '0f': [PARAMETERS + PARAMETERS],
      '01': [OK + OK],
      '02': [OK + OK],
      '04': [HIT + HIT],
    });
    expect(result(identify$(sensor))).to.deep.equal({ type: 'matched', slot: 1, score: 96 });
  });
});
