import { hexToBytes } from '@noble/hashes/utils.js';
import { concatBytes } from '../../lib/protocol/bytes.js';
import { START, type PacketType } from '../../lib/protocol/packet.js';
import { spaced } from './describe.js';
import { FILLER, type Direction, type Entry } from './format.js';
import { isLinesOfText, latin1 } from './noise.js';
import { cut, NOTHING, type Piece } from './pieces.js';
import { LONG } from './secrets.js';

/** A packet, as much of it as its source tells. */
export interface Seen {
  readonly type: PacketType;
  readonly time?: number | undefined;
  readonly direction?: Direction | undefined;
  readonly address?: number | undefined;
  /** A trace shows only the start of some. */
  readonly payload: Uint8Array;
  readonly size: number;
  /** A trace also names commands that are not in the table. */
  readonly name?: string | undefined;
}

export interface Damage {
  readonly type: 'damage';
  readonly time?: number | undefined;
  readonly text: string;
}

/** What happened to the port, or to the recording. */
export type PortEntry = Exclude<Entry, { type: Direction }>;

export type Traffic = Seen | Damage | PortEntry;

/** For each direction, the bytes that are no whole packet yet, and when the last of them came. */
export type Unframed = Readonly<Record<Direction, { readonly rest: Uint8Array; readonly time: number }>>;

export const NO_BYTES: Unframed = { sent: { rest: NOTHING, time: 0 }, received: { rest: NOTHING, time: 0 } };
/** A packet that has stalled for this long when the host goes on was cut short, and belongs to the command before. */
const GIVEN_UP_MS = 100;
const LONGEST_TEXT = 120;

/** Takes the next entry of a recording, or word that it has ended. */
export function trafficStep(before: Unframed, entry: Entry | 'end'): [Unframed, Traffic[]] {
  const after = { sent: before.sent, received: before.received };
  const traffic: Traffic[] = [];
  const frame = (direction: Direction, then: Parameters<typeof cut>[1]): void => {
    const { rest: bytes, time } = after[direction];
    if (bytes.length === 0) return;
    const { pieces, rest } = cut(bytes, then);
    after[direction] = { rest, time };
    for (const piece of pieces) traffic.push(trafficOf(piece, time, direction));
  };
  if (entry !== 'end' && (entry.type === 'sent' || entry.type === 'received')) {
    const { type, time, bytes } = entry;
    if (type === 'sent') frame('received', time - before.received.time < GIVEN_UP_MS ? 'idle' : 'end');
    after[type] = { rest: concatBytes([after[type].rest, hexToBytes(bytes)]), time };
    frame(type, 'more');
    return [after, traffic];
  }
  if (entry === 'end' || entry.type !== 'touch') {
    frame('sent', 'end');
    frame('received', 'end');
  }
  if (entry !== 'end') traffic.push(entry);
  return [after, traffic];
}

export function trafficOf({ bytes, packet }: Piece, time?: number, direction?: Direction): Seen | Damage {
  if (!packet) return { type: 'damage', time, text: noiseOf(bytes) };
  const { type, address, payload } = packet;
  return { type, time, direction, address, payload, size: payload.length };
}

function noiseOf(bytes: Uint8Array): string {
  if (bytes.some((byte, i) => byte === START >> 8 && bytes[i + 1] === (START & 0xff)))
    return `a damaged packet (${bytes.length} bytes)`;
  if (bytes.length > 2 && isLinesOfText(bytes))
    return `text ${JSON.stringify(latin1(bytes.subarray(0, LONGEST_TEXT)))}`;
  const isShown = bytes.length < LONG && bytes.some((byte) => byte !== FILLER);
  return isShown ? `noise ${spaced(bytes)}` : `noise (${bytes.length} bytes)`;
}
