import { splitBytes } from './bytes.js';
import { SensorError } from './error.js';

/** A command from the host, the module's reply, a piece of a transfer, or the last piece. */
export type PacketType = 'command' | 'reply' | 'data' | 'end';

/** One packet, without its header, length and checksum. */
export interface Packet {
  /** What the packet is. */
  readonly type: PacketType;
  /** The module's 32-bit address. */
  readonly address: number;
  /** Up to 256 bytes. A command's first byte is its opcode, and a reply's is its confirmation code. */
  readonly payload: Uint8Array;
}

export const DEFAULT_ADDRESS = 0xffffffff;
export const START = 0xef01;
/** The start code, the address, the identifier and the length. */
export const HEADER_BYTES = 9;
export const CHECKSUM_BYTES = 2;
/** The checksum covers the identifier, the length and the payload, but not the address. */
export const SUMMED_FROM = 6;
export const MAX_PAYLOAD = 256;
/** The smallest size of data packet that can be set. The others are multiples of it. */
export const SMALLEST_PACKET = 32;
export const IDENTIFIERS = { command: 0x01, data: 0x02, reply: 0x07, end: 0x08 } as const;

/** The bytes of a packet on the wire. Throws `invalid-argument` for a payload of over 256 bytes. */
export function encodePacket({ type, address, payload }: Packet): Uint8Array {
  if (payload.length > MAX_PAYLOAD) {
    throw new SensorError('invalid-argument', `A packet holds at most ${MAX_PAYLOAD} bytes, not ${payload.length}.`);
  }
  const bytes = new Uint8Array(HEADER_BYTES + payload.length + CHECKSUM_BYTES);
  const length = payload.length + CHECKSUM_BYTES;
  bytes.set([
    START >> 8,
    START,
    address >>> 24,
    address >>> 16,
    address >>> 8,
    address,
    IDENTIFIERS[type],
    length >> 8,
    length,
  ]);
  bytes.set(payload, HEADER_BYTES);
  const checksum = bytes.reduce((sum, byte, i) => (i < SUMMED_FROM ? 0 : sum + byte), 0);
  bytes.set([checksum >> 8, checksum], bytes.length - CHECKSUM_BYTES);
  return bytes;
}

/** The packets that carry a template or an image. */
export function dataPackets(address: number, data: Uint8Array, packetSize: number): Packet[] {
  return splitBytes(data, packetSize).map((payload, i, all) => ({
    type: i === all.length - 1 ? 'end' : 'data',
    address,
    payload,
  }));
}

/** Milliseconds that packets with these payload sizes spend on a serial line, at 10 bit times a byte. */
export function wireTime(baudRate: number | undefined, ...payloads: readonly number[]): number {
  const bytes = payloads.reduce((sum, payload) => sum + HEADER_BYTES + payload + CHECKSUM_BYTES, 0);
  return baudRate === undefined ? 0 : (bytes * 10_000) / baudRate;
}
