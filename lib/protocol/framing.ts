import { concatBytes } from './bytes.js';
import {
  CHECKSUM_BYTES,
  HEADER_BYTES,
  IDENTIFIERS,
  MAX_PAYLOAD,
  START,
  SUMMED_FROM,
  type Packet,
  type PacketType,
} from './packet.js';

/** Something shaped like a packet whose checksum is wrong: a damaged packet, or noise that looks like a header. */
export interface Damaged {
  readonly type: 'damaged';
  readonly address: number;
  /** The payload size that its header claims. */
  readonly size: number;
}

export type Frame = Packet | Damaged;

/** What one step of the framer found, and what it carries into the next. */
export interface Framing {
  readonly frames: readonly Frame[];
  /** How many bytes this step dropped. */
  readonly skipped: number;
  /** The start of a packet, never as long as a whole one. */
  readonly pending: Uint8Array;
}

export const NO_FRAMING: Framing = { frames: [], skipped: 0, pending: new Uint8Array() };

/** Room for the sums of an ordinary chunk. No step reads what another left here, and allocating costs more than framing. */
const SCRATCH = new Uint16Array(1024);

const TYPES = new Map<number, PacketType>(
  (['command', 'data', 'reply', 'end'] as const).map((type) => [IDENTIFIERS[type], type]),
);

/**
 * Takes the next chunk of bytes, or word that the line has gone idle.
 *
 * On an idle line an unfinished packet is given up only for a whole one that it hides. So a false header cannot hold
 * back a reply, and a pause cannot cost a good packet.
 */
export function frameStep({ pending }: Framing, input: Uint8Array | 'idle'): Framing {
  const bytes = input === 'idle' ? pending : concatBytes([pending, input]);
  const sums = runningSums(bytes);
  const frames: Frame[] = [];
  let framed = 0;
  let unfinished: number | undefined;

  for (let at = bytes.indexOf(START >> 8); at >= 0; at = bytes.indexOf(START >> 8, at + 1)) {
    const header = readHeader(bytes, at);
    if (header === undefined) continue;
    if (header === 'unfinished') {
      unfinished ??= at;
      if (input === 'idle') continue;
      break;
    }
    const { type, address, size } = header;
    const end = at + HEADER_BYTES + size;
    if ((((sums[end] ?? 0) - (sums[at + SUMMED_FROM] ?? 0)) & 0xffff) === wordAt(bytes, end)) {
      frames.push({ type, address, payload: bytes.slice(end - size, end) });
      framed += HEADER_BYTES + size + CHECKSUM_BYTES;
      unfinished = undefined;
      at = end + CHECKSUM_BYTES - 1;
    } else if (unfinished === undefined) {
      frames.push({ type: 'damaged', address, size });
    }
  }

  const used = unfinished ?? bytes.length;
  // A view would keep a large chunk alive.
  const rest = bytes.length < SCRATCH.length ? bytes.subarray(used) : bytes.slice(used);
  return { frames, skipped: used - framed, pending: rest };
}

export function isPacket(frame: Frame): frame is Packet {
  return frame.type !== 'damaged';
}

interface Header {
  readonly type: PacketType;
  readonly address: number;
  readonly size: number;
}

/** The header at `at` if its whole packet is there, and `undefined` if no packet can start there. */
function readHeader(bytes: Uint8Array, at: number): Header | 'unfinished' | undefined {
  const available = bytes.length - at;
  if (available >= 2 && wordAt(bytes, at) !== START) return undefined;
  if (available < HEADER_BYTES) return 'unfinished';
  const type = TYPES.get(bytes[at + 6] ?? 0);
  const size = wordAt(bytes, at + 7) - CHECKSUM_BYTES;
  const smallest = type === 'command' || type === 'reply' ? 1 : 0;
  if (type === undefined || size < smallest || size > MAX_PAYLOAD) return undefined;
  return available < HEADER_BYTES + size + CHECKSUM_BYTES
    ? 'unfinished'
    : { type, address: wordAt(bytes, at + 2) * 0x10000 + wordAt(bytes, at + 4), size };
}

function wordAt(bytes: Uint8Array, at: number): number {
  return ((bytes[at] ?? 0) << 8) | (bytes[at + 1] ?? 0);
}

/** With these a checksum is one subtraction, so noise full of false headers costs no more than clean data. */
function runningSums(bytes: Uint8Array): Uint16Array {
  const sums = bytes.length < SCRATCH.length ? SCRATCH : new Uint16Array(bytes.length + 1);
  for (let i = 0, sum = 0; i < bytes.length; i++) sums[i + 1] = sum = (sum + (bytes[i] ?? 0)) & 0xffff;
  return sums;
}
