import { concatBytes, viewOf } from '../../../lib/protocol/bytes.js';
import { CHECKSUM_BYTES, encodePacket, HEADER_BYTES } from '../../../lib/protocol/packet.js';
import { ascii } from '../module/answer.js';
import type { Random } from '../random.js';
import type { FaultKind, FaultPacket, InjectOptions } from './fault.js';

/** Bytes that go on the wire, after a pause of `delay` milliseconds. */
interface Piece {
  readonly bytes: Uint8Array;
  readonly delay?: number;
}

/** What becomes of a packet. */
export interface Effect {
  /** What is sent in its place. */
  readonly pieces: readonly Piece[];
  /** What the host hears first, whichever way the packet goes. */
  readonly toHost?: Uint8Array;
  readonly refusal?: number;
  readonly outage?: { readonly kind: 'restart' } | { readonly kind: 'unplug'; readonly ms: number };
}

interface Victim {
  readonly bytes: Uint8Array;
  readonly packet: FaultPacket;
}

export const EFFECTS: Record<FaultKind, (victim: Victim, random: Random, options: InjectOptions) => Effect> = {
  lost: () => ({ pieces: [] }),
  late: ({ bytes }, random, { ms }) => ({ pieces: [{ bytes, delay: ms ?? delay(random) }] }),
  doubled: ({ bytes }) => inTurn(bytes, bytes.slice()),
  'late-copy': ({ bytes }, random, { ms }) => ({
    pieces: [{ bytes }, { bytes: bytes.slice(), delay: ms ?? delay(random) }],
  }),
  split: ({ bytes }, random, { ms }) => ({ pieces: split(bytes, random, ms) }),
  damaged: ({ bytes }, random) => inTurn(damage(bytes, random)),
  noise: ({ bytes }, random) => inTurn(noise(bytes, random), bytes),
  'lone-byte': ({ bytes }, random) => ({ ...inTurn(bytes), toHost: Uint8Array.of(random.pick([0x55, 0x00, 0xff])) }),
  echo: ({ bytes }) => ({ ...inTurn(bytes), toHost: bytes.slice() }),
  'other-address': (victim, random) => inTurn(foreign(victim, random), victim.bytes),
  stray: ({ bytes }, random, { confirmation = random.integer(0, 1) }) => ({
    ...inTurn(bytes),
    toHost: encodePacket({ type: 'reply', address: addressOf(bytes), payload: Uint8Array.of(confirmation) }),
  }),
  'packet-error': ({ bytes }, _, { confirmation = 0x01 }) => ({ ...inTurn(bytes), refusal: confirmation }),
  restart: () => ({ pieces: [], outage: { kind: 'restart' } }),
  unplug: (_, random, { ms = random.integer(200, 3000) }) => ({ pieces: [], outage: { kind: 'unplug', ms } }),
};

export function inTurn(...chunks: readonly Uint8Array[]): Effect {
  return { pieces: chunks.map((bytes) => ({ bytes })) };
}

/** Half of them beat the shortest timeout of a host, and the rest reach past the longest. */
function delay(random: Random): number {
  return random.chance(0.5) ? random.integer(20, 900) : random.integer(1000, 5000);
}

/** The default gaps are those of a USB serial adapter. */
function split(bytes: Uint8Array, random: Random, gap: number | undefined): Piece[] {
  const cuts = Array.from({ length: random.integer(1, 4) }, () => random.integer(1, bytes.length - 1));
  const starts = [...new Set([0, ...cuts])].sort((a, b) => a - b);
  return starts.map((start, i) => ({
    bytes: bytes.slice(start, starts[i + 1]),
    delay: i === 0 ? 0 : (gap ?? random.integer(1, 16)),
  }));
}

function damage(bytes: Uint8Array, random: Random): Uint8Array {
  const at = random.integer(0, bytes.length - 1);
  switch (random.pick(['flip', 'drop', 'cut'] as const)) {
    case 'flip':
      return bytes.map((byte, i) => (i === at ? byte ^ (1 << random.integer(0, 7)) : byte));
    case 'drop':
      return bytes.filter((_, i) => i !== at);
    case 'cut':
      return bytes.slice(0, Math.max(at, 1));
  }
}

function noise(packet: Uint8Array, random: Random): Uint8Array {
  switch (random.pick(['bytes', 'text', 'header'] as const)) {
    case 'bytes':
      return random.bytes(random.integer(1, 40));
    case 'text':
      return ascii(`sensor: gain=${random.integer(0, 255)}\r\n`);
    case 'header': {
      const length = random.pick([3, 5, 7, 19, 35, 130, 258]);
      const rest = Uint8Array.of(random.pick([0x01, 0x02, 0x07, 0x08]), length >> 8, length);
      return concatBytes([packet.subarray(0, 6), rest]);
    }
  }
}

/** What another module on the line, or its host, might send at this moment. */
function foreign({ bytes, packet }: Victim, random: Random): Uint8Array {
  const own = bytes.subarray(HEADER_BYTES, -CHECKSUM_BYTES);
  const payload = packet === 'command' ? own : random.bytes(own.length);
  if (packet === 'reply') payload[0] = 0x00;
  return encodePacket({ type: packet, address: (addressOf(bytes) ^ random.integer(1, 0xffffffff)) >>> 0, payload });
}

function addressOf(packet: Uint8Array): number {
  return viewOf(packet).getUint32(2);
}
