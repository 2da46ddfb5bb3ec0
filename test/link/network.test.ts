import { expect } from 'chai';
import { commands, createSensor, identify$, readTemplate$, send$, writeTemplate$ } from '../../lib/index.js';
import { createSimulator, type SimulatorOptions } from '../../transports/simulator/index.js';
import { Random } from '../../transports/simulator/random.js';
import { Bridge } from '../chaos/network.js';
import { withFalseOk } from '../support/false-ok.js';
import { clock, rig } from '../support/rig.js';
import { OK, packet, PARAMETERS, reply, scripted } from '../support/scripted.js';

/** A sensor on a simulator, with a delay of `least` to `most` ms each way. Ann is in slot 0. */
function bridged(least: number, most: number, options: SimulatorOptions = {}, sensorOptions = {}) {
  const time = clock();
  const sim = createSimulator({ scheduler: time.scheduler, enrolled: ['ann'], ...options });
  const network = { least, most, splits: 0, setsRate: false, keepsBytes: false };
  const { transport, strike } = withFalseOk(sim.transport);
  const sensor = createSensor(new Bridge(transport, network, new Random('delays'), time.scheduler), sensorOptions);
  return { ...time, sim, sensor, strike };
}

const SILENT = { ReadSysPara: 'silence', TempleteNum: 'silence' } as const;

describe('a module on a network', () => {
  for (const [which, lacks, delays] of [
    ['', {}, [80, 120, 160, 200]],
    [', on a module that answers no ping', SILENT, [80, 200, 400]],
  ] as const) {
    it(`matches no stranger when a doubled OK comes late and Img2Tz is lost${which}`, () => {
      for (const ms of delays) {
        const { sim, sensor, result } = bridged(1, 1, { model: { lacks } }, { model: { capacity: 200 } });
        expect(result(identify$(sensor).pipe(sim.person.follow('ann'))).type).to.equal('matched');
        sim.person.press('eve');
        sim.faults.inject('late-copy', { opcode: 0x01, packet: 'reply', ms });
        sim.faults.inject('lost', { opcode: 0x02, packet: 'command' });
        expect(result(identify$(sensor)), `after ${ms} ms`).to.deep.equal({ type: 'no-match' });
      }
    });
  }

  it('matches no stranger when Img2Tz is lost and an OK from nowhere comes at once', () => {
    for (const ms of [0, 1, 30, 100, 300]) {
      const { sim, sensor, result, strike } = bridged(ms, ms);
      expect(result(identify$(sensor).pipe(sim.person.follow('ann'))).type).to.equal('matched');
      sim.person.press('eve');
      strike('02');
      expect(result(identify$(sensor)), `${ms} ms each way`).to.deep.equal({ type: 'no-match' });
    }
  });

  it('believes a module that really is quick, however the delay varies', () => {
    for (const timing of ['instant', { Img2Tz: 5 }] as const) {
      for (const most of [0, 300]) {
        const { sim, sensor, result } = bridged(0, most, { timing });
        const identify = (name: string) => result(identify$(sensor).pipe(sim.person.follow(name))).type;
        for (let i = 0; i < 5; i++) expect(['ann', 'eve'].map(identify)).to.deep.equal(['matched', 'no-match']);
      }
    }
  });

  it('gets one ping for a round trip of 600 ms', () => {
    const { sensor, result, opcodes } = scripted(
      { '0f': [[[600, PARAMETERS]]], '1d': [[[600, reply('00 0002')]]] },
      { kind: 'network' },
    );
    expect(result(send$(sensor, commands.templeteNum))).to.deep.equal({ count: 2 });
    expect(opcodes()).to.deep.equal(['0f', '1d']);
  });

  it("waits out a round trip after a stall, since a ping's reply may be an earlier one's", () => {
    const { sensor, start, advance, opcodes } = scripted(
      { '0f': [[[900, PARAMETERS]], [[600, PARAMETERS]]] },
      { kind: 'network' },
    );
    start(send$(sensor, commands.templeteNum));
    advance(1400);
    expect(opcodes()).to.deep.equal(['0f', '0f']);
    advance(1000);
    expect(opcodes()).to.deep.equal(['0f', '0f', '1d']);
  });

  it('does not take a complaint about noise for the refusal with which a module meets every ping', () => {
    const { sim, sensor, result } = bridged(
      0,
      300,
      { model: { lacks: { ReadSysPara: 0x31 }, whileBusy: 'queue' } },
      { model: { capacity: 200 } },
    );
    const load$ = send$(sensor, commands.loadChar, { buffer: 1, slot: 0 });
    result(load$);
    sim.faults.inject('stray', { opcode: 0x0f, packet: 'command', confirmation: 0x01, times: 10 });
    for (let i = 0; i < 10; i++) expect(result(load$)).to.deep.equal({});
  });

  it('does not take the late copy of a refusal for the answer to ReadSysPara', () => {
    const refusal = reply('fc');
    const { sensor, result, failure } = scripted(
      {
        '0f': [[[300, PARAMETERS]]],
        '19': [
          [
            [5, refusal],
            [200, refusal],
          ],
        ],
      },
      { kind: 'network' },
    );
    expect(failure(send$(sensor, commands.readNotepad, { page: 0 })).code).to.equal('unsupported');
    expect(result(send$(sensor, commands.readSysPara))).to.include({ capacity: 200 });
  });

  it('asks once more for a miss that follows a power-on byte, even if it is given as OK', () => {
    const searches = [`55${reply('00 ffff 0000')}`, reply('00 0001 0060')];
    const { sensor, result } = scripted({ '01': [OK], '02': [OK], '04': searches }, { kind: 'network' });
    expect(result(identify$(sensor)).slot).to.equal(1);
  });

  it('asks once more for a miss although a ping was answered after the power-on byte', () => {
    const miss = reply('09 0000 0000');
    const { sensor, result, opcodes } = scripted(
      {
        '0f': [PARAMETERS, `55${PARAMETERS}`, PARAMETERS],
        '01': [OK],
        '02': [OK],
        '04': [miss, reply('00 0001 0060'), miss],
      },
      { kind: 'network' },
    );
    expect(result(identify$(sensor)).slot).to.equal(1);
    result(identify$(sensor));
    expect(
      opcodes().filter((opcode) => opcode === '04'),
      'the next miss is believed',
    ).to.have.length(3);
  });

  it('keeps a hit with no score after a power-on byte if the module still knows the press', () => {
    const searches = [`55${reply('00 0001 0000')}`, reply('17')];
    const { sensor, result } = scripted({ '01': [OK], '02': [OK], '04': searches }, { kind: 'network' });
    result(send$(sensor, commands.genImg));
    result(send$(sensor, commands.img2Tz, { buffer: 1 }));
    expect(result(send$(sensor, commands.search, { buffer: 1, firstSlot: 0, count: 200 }))).to.include({ slot: 1 });
  });

  it('keeps an upload that pauses for 600 ms', () => {
    const part = (identifier: string, byte: string) => packet(identifier, byte.repeat(124));
    const upload = [
      [5, OK + part('02', '11') + part('02', '22')],
      [605, part('02', '33') + part('08', '44')],
    ];
    const { sensor, result, opcodes } = scripted({ '08': [upload] }, { kind: 'network' });
    expect(result(send$(sensor, commands.upChar, { buffer: 1 })).data).to.have.length(496);
    expect(opcodes()).to.deep.equal(['0f', '08']);
  });

  it('gets a template although it needs pauses between packets, which the network closes up', () => {
    const { sim, sensor, result } = bridged(0, 300, { model: { dataPacketPause: 5 }, packetSize: 32 });
    const { slot } = result(writeTemplate$(sensor, { data: sim.template('bob') }));
    expect(sim.whoIs(slot)).to.equal('bob');
  });

  for (const [which, model, told] of [
    ['', {}, undefined],
    [' with no end packet', { noEndPacket: true }, undefined],
    [' that refuses ReadSysPara', { lacks: { ReadSysPara: 0x01 } }, { capacity: 200 }],
  ] as const) {
    it(`is waited for no longer than one on a wire${which}, while all is well`, () => {
      const rigs = [rig({ model, enrolled: ['ann'] }, { model: told }), bridged(0, 0, { model }, { model: told })];
      const [wire, network] = rigs.map(({ sim, sensor, result, run }) => {
        sim.person.press('ann');
        result(identify$(sensor));
        return run(identify$(sensor)).took + run(readTemplate$(sensor, { slot: 0 })).took;
      });
      expect(network).to.be.closeTo(wire, 0.01 * wire);
    });
  }
});
