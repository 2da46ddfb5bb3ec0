import { expect } from 'chai';
import fc from 'fast-check';
import { from, map, Subject } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { encodePacket, framePackets } from '../../lib/index.js';
import { frameStep, NO_FRAMING } from '../../lib/protocol/framing.js';
import { clock } from '../support/rig.js';
import { bytes, hexOf, OK, packet, PARAMETERS } from '../support/scripted.js';

const SEEDED = { seed: 301, numRuns: 300 };
const TYPES = { '01': 'command', '02': 'data', '07': 'reply', '08': 'end' };

const anyPacket = fc
  .tuple(fc.constantFrom(...Object.keys(TYPES)), fc.uint8Array({ minLength: 1, maxLength: 256, size: 'max' }))
  .map(([id, payload]) => ({
    wire: bytes(packet(id, hexOf(payload))),
    packet: { type: TYPES[id], address: 0xffffffff, payload },
  }));
const falseHeader = fc
  .integer({ min: 3, max: 258 })
  .map((size) => bytes(`ef01ffffffff07${size.toString(16).padStart(4, '0')}`));
const anyNoise = fc.oneof(fc.uint8Array(), falseHeader, fc.constant(bytes('0055')), fc.constant(bytes('ef')));

function framed(chunks) {
  const packets = [];
  from(chunks)
    .pipe(framePackets())
    .subscribe((one) => packets.push(one));
  return packets;
}

function chunked(parts, sizes) {
  const whole = new Uint8Array(Buffer.concat(parts));
  const chunks = [];
  for (let at = 0; at < whole.length;) chunks.push(whole.subarray(at, (at += sizes[chunks.length % sizes.length])));
  return chunks;
}
const anySizes = fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1 });

describe('encodePacket', () => {
  it('gives a 256-byte payload the length 258, and refuses a longer one', () => {
    const data = (size) =>
      encodePacket({ type: 'data', address: 0x12345678, payload: new Uint8Array(size).fill(0xff) });
    expect(hexOf(data(256))).to.equal(`ef0112345678020102${'ff'.repeat(256)}ff05`);
    expect(() => data(257)).to.throw(/at most 256/);
  });
});

describe('framePackets', () => {
  it('gives the same packets in any chunking', () => {
    fc.assert(
      fc.property(fc.array(anyPacket), anySizes, (all, sizes) => {
        expect(
          framed(
            chunked(
              all.map(({ wire }) => wire),
              sizes,
            ),
          ),
        ).to.deep.equal(all.map(({ packet }) => packet));
      }),
      SEEDED,
    );
  });

  it('recovers the packets between noise', () => {
    fc.assert(
      fc.property(fc.array(fc.tuple(anyNoise, anyPacket)), anySizes, (all, sizes) => {
        const chunks = chunked(
          all.flatMap(([noise, { wire }]) => [noise, wire]),
          sizes,
        );
        expect(framed(chunks)).to.deep.equal(all.map(([, { packet }]) => packet));
      }),
      SEEDED,
    );
  });

  it('emits no packet with a flipped bit, and still finds the next', () => {
    fc.assert(
      fc.property(anyPacket, anyPacket, fc.nat(), fc.nat(7), (first, second, place, bit) => {
        const damaged = first.wire.slice();
        // The checksum leaves out the address, which the link checks instead.
        const covered = [...damaged.keys()].filter((i) => i < 2 || i > 5);
        damaged[covered[place % covered.length]] ^= 1 << bit;
        expect(framed([damaged, second.wire])).to.deep.equal([second.packet]);
      }),
      SEEDED,
    );
  });

  it('keeps a payload whole that holds a packet of its own', () => {
    expect(framed(chunked([bytes(packet('02', `00${OK}00`))], [1])).map(({ type }) => type)).to.deep.equal(['data']);
  });

  it('gives up a false header when the line goes idle', () => {
    new TestScheduler((a, b) => expect(a).to.deep.equal(b)).run(({ cold, expectObservable }) => {
      const line$ = cold('n-p', { n: bytes('ef01ffffffff070080'), p: bytes(OK) });
      const types$ = line$.pipe(
        framePackets(),
        map(({ type }) => type),
      );
      expectObservable(types$).toBe('43ms r', { r: 'reply' });
    });
  });

  it('loses no packet to a pause inside it, however long', () => {
    const { scheduler, start, advance } = clock();
    const line$ = new Subject();
    const run = start(line$.pipe(framePackets(scheduler)));
    for (const byte of bytes(PARAMETERS)) {
      line$.next(Uint8Array.of(byte));
      advance(500);
    }
    expect(run.types).to.deep.equal(['reply']);
  });

  it('holds less than a packet, whatever the noise', () => {
    let state = NO_FRAMING;
    for (let i = 0; i < 1000; i++) {
      state = frameStep(state, bytes('ef01ffffffff070102'));
      expect(state.pending.length).to.be.below(267);
    }
  });
});
