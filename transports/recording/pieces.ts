import { equalBytes } from '../../lib/protocol/bytes.js';
import { frameStep, NO_FRAMING } from '../../lib/protocol/framing.js';
import { CHECKSUM_BYTES, encodePacket, HEADER_BYTES, START, type Packet } from '../../lib/protocol/packet.js';

/** A whole packet, or all the bytes between two. */
export interface Piece {
  /** A view of the bytes that were cut. */
  readonly bytes: Uint8Array;
  readonly packet?: Packet;
}

export const NOTHING: Uint8Array = new Uint8Array();
/** Noise that never stops is given out in pieces of about this size. */
const LONGEST_HELD = 1024;

/**
 * Cuts bytes where the framer finds packets, and drops none. `rest` is what cannot be told yet: with `more` to come,
 * all after the last packet; on an `idle` line, that too if a packet has begun in it; and at the `end`, nothing.
 */
export function cut(bytes: Uint8Array, then: 'more' | 'idle' | 'end'): { pieces: Piece[]; rest: Uint8Array } {
  const { frames, skipped, pending } =
    then === 'more' ? frameStep(NO_FRAMING, bytes) : frameStep({ ...NO_FRAMING, pending: bytes }, 'idle');
  const pieces: Piece[] = [];
  let done = 0;
  // Most chunks are one packet, and a view of a small array costs more than framing it.
  const take = (end: number, packet?: Packet): void => {
    if (end > done) pieces.push({ bytes: end - done === bytes.length ? bytes : bytes.subarray(done, end), packet });
    done = end;
  };
  for (const frame of frames) {
    if (frame.type === 'damaged') continue;
    if (skipped > 0) take(placeOf(encodePacket(frame), bytes, done));
    take(done + HEADER_BYTES + frame.payload.length + CHECKSUM_BYTES, frame);
  }
  if (then === 'end' || (then === 'idle' && pending.length === 0)) take(bytes.length);
  else if (bytes.length - done > LONGEST_HELD) take(bytes.length - pending.length);
  return { pieces, rest: done === bytes.length ? NOTHING : bytes.subarray(done) };
}

function placeOf(packet: Uint8Array, bytes: Uint8Array, from: number): number {
  let at = from;
  while (!equalBytes(packet, bytes.subarray(at, at + packet.length))) at = bytes.indexOf(START >> 8, at + 1);
  return at;
}

/** The packet, if the bytes are exactly one. */
export function packetIn(bytes: Uint8Array): Packet | undefined {
  const { pieces } = cut(bytes, 'end');
  return pieces.length === 1 ? pieces[0]?.packet : undefined;
}
