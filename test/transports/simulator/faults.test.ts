import { expect } from 'chai';
import { frameStep, isPacket, NO_FRAMING } from '../../../lib/protocol/framing.js';
import type { FaultKind, InjectOptions } from '../../../transports/simulator/index.js';
import { hostOf, command, hex } from './host.js';

const ASK = 'ef01ffffffff0100031d0021';
const COUNT = 'ef01ffffffff070005000000000c';
const REPLY = { packet: 'reply' } as const;
const SEEDS = Array.from({ length: 100 }, (_, i) => i);

/** Sends TempleteNum once with a fault scripted. */
function strike(kind: FaultKind, options?: InjectOptions, seed = 1) {
  const host = hostOf({ seed });
  host.sim.faults.inject(kind, options);
  const bytes = host.exchange(command('1d'));
  const packets = frameStep(NO_FRAMING, bytes).frames.filter(isPacket);
  const runs = host.log.filter(({ type }) => type === 'command').length;
  return { ...host, heard: hex(bytes), whole: packets, runs };
}

describe('simulator: faults', () => {
  it('loses a command or its reply, once', () => {
    expect(strike('lost')).to.include({ heard: '', runs: 0 });
    const host = strike('lost', { direction: 'to-host' });
    expect(host).to.include({ heard: '', runs: 1 });
    expect(host.log[1]).to.include({
      type: 'fault',
      kind: 'lost',
      direction: 'to-host',
      packet: 'reply',
      opcode: 0x1d,
    });
    expect(host.ask('1d')).to.equal('000000');
  });

  it('keeps the order of the line behind a late reply', () => {
    const host = hostOf();
    host.sim.faults.inject('late', { ...REPLY, ms: 2000 });
    host.connection.write(command('1d'));
    host.wait(1000);
    expect(host.ask('01')).to.equal('000000 02');
    expect(host.chunks[0].at).to.equal(2006);
  });

  it('is late both by less and by more than any timeout', () => {
    const delays = SEEDS.map((seed) => strike('late', REPLY, seed).chunks[0].at);
    expect(Math.min(...delays)).to.be.below(500);
    expect(Math.max(...delays)).to.be.above(3500);
  });

  it('doubles a reply, or a command that then runs twice', () => {
    expect(strike('doubled', REPLY)).to.include({ heard: COUNT + COUNT, runs: 1 });
    expect(strike('doubled')).to.include({ heard: COUNT + COUNT, runs: 2 });
  });

  it('splits a packet without harming it', () => {
    for (const seed of SEEDS) {
      const { heard, chunks } = strike('split', { times: 2 }, seed);
      expect(heard).to.equal(COUNT);
      expect(chunks.length).to.be.above(1);
    }
  });

  it('damages a reply in three ways', () => {
    const heard = SEEDS.map((seed) => strike('damaged', REPLY, seed).heard);
    expect(heard).not.to.include(COUNT);
    expect(heard.map(({ length }) => length / 2)).to.include.members([14, 13, 1]);
  });

  it('answers a damaged command with 01 or silence', () => {
    const results = SEEDS.map((seed) => strike('damaged', {}, seed));
    expect(new Set(results.map(({ heard }) => heard))).to.have.keys('', 'ef01ffffffff07000301000b');
    expect(results.filter(({ runs }) => runs > 0)).to.eql([]);
  });

  it('puts bytes, text or a false header ahead of a packet', () => {
    const heard = SEEDS.map((seed) => strike('noise', REPLY, seed).heard);
    for (const each of heard) expect(each).to.match(new RegExp(`.${COUNT}$`));
    expect(heard.some((each) => each.startsWith('ef01ffffffff'))).to.equal(true);
    expect(heard.some((each) => each.endsWith(`0d0a${COUNT}`))).to.equal(true);
  });

  it('echoes, but never inside the write', () => {
    const { sim, connection, chunks } = hostOf({ timing: 'instant' });
    sim.faults.inject('echo');
    connection.write(command('1d'));
    expect(chunks).to.eql([]);
    expect(strike('echo').heard).to.equal(ASK + COUNT);
  });

  it('lets another module claim success first', () => {
    const [foreign, own] = strike('other-address', REPLY).whole;
    expect(foreign.address).not.to.equal(own.address);
    expect(hex(foreign.payload)).to.match(/^00....$/);
    expect(strike('other-address')).to.include({ heard: COUNT, runs: 1 });
  });

  it('sends a stray reply ahead of the real one', () => {
    expect(strike('stray', { confirmation: 0 }).heard).to.equal(`ef01ffffffff07000300000a${COUNT}`);
    expect(strike('stray', { ...REPLY, confirmation: 1 }).heard).to.equal(`ef01ffffffff07000301000b${COUNT}`);
  });

  it('refuses a command without running it', () => {
    const { sim, ask } = hostOf({ enrolled: ['ann'] });
    sim.faults.inject('packet-error');
    sim.faults.inject('packet-error', { confirmation: 0x29 });
    expect([ask('0d'), ask('0d'), ask('1d')]).to.eql(['01', '29', '000001']);
  });

  it('restarts before a command, after it, or in the middle of an upload', () => {
    expect(strike('restart')).to.include({ heard: '55', runs: 0 });
    expect(strike('restart', REPLY)).to.include({ heard: '55', runs: 1 });
    const { sim, packets } = hostOf();
    sim.faults.inject('restart', { opcode: 0x0a, packet: 'data', skip: 10 });
    expect(packets('0a')).to.have.length(11);
  });

  it('unplugs, and plugs in again', () => {
    const host = hostOf();
    host.sim.faults.inject('unplug', { ms: 500 });
    host.connection.write(command('1d'));
    host.wait(499);
    host.open();
    host.wait(251);
    host.open();
    expect(host.errors.map(({ code }) => code)).to.eql(['disconnected', 'port-not-found']);
    expect(host.ask('1d')).to.equal('000000');
  });

  it('strikes only matching packets, after skipping some, until it is cleared', () => {
    const { sim, ask } = hostOf();
    sim.faults.inject('lost', { opcode: 0x01, ...REPLY, skip: 1, times: 2 });
    expect(['01', '1d', '01', '01', '01'].map((payload) => ask(payload))).to.eql(['02', '000000', '', '', '02']);
    sim.faults.inject('lost', { times: Infinity });
    sim.faults.random({ rate: 1, kinds: ['lost'] });
    expect(ask('01')).to.equal('');
    sim.faults.clear();
    expect(ask('01')).to.equal('02');
  });

  describe('by chance', () => {
    const run = (seed: number, polls: number) => {
      const { ask, wait, log } = hostOf({ seed, faults: { rate: 0.1 } });
      for (let i = 0; i < polls; i++) if (ask('01') === '') wait(1000);
      return log.filter((entry) => entry.type === 'fault');
    };

    it('strikes its share of packets both ways, with the everyday kinds', () => {
      const faults = run(1, 3000);
      expect(faults.length).to.be.within(520, 660);
      expect(new Set(faults.map(({ direction }) => direction))).to.have.keys('to-host', 'to-module');
      expect(new Set(faults.map(({ kind }) => kind))).to.have.keys(
        'lost',
        'late',
        'doubled',
        'split',
        'damaged',
        'noise',
        'echo',
        'other-address',
        'packet-error',
      );
    });

    it('repeats with its seed', () => {
      expect(run(1, 200)).to.eql(run(1, 200)).and.not.eql(run(2, 200));
    });
  });
});
