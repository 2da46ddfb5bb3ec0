import { encodePacket, IDENTIFIERS, START, SUMMED_FROM } from '../../lib/protocol/packet.js';
import { NOTHING } from './pieces.js';

/** Any other two bytes could be a checksum, which tells a little of a password. */
export function isPowerOn(bytes: Uint8Array): boolean {
  return /^(?:.|[\0U\xff]{2})$/s.test(latin1(bytes));
}

/** Whether the bytes are what a module prints: whole lines of ASCII, with or without its power-on bytes. */
export function isLinesOfText(bytes: Uint8Array): boolean {
  return /^[\0\xff]{0,2}[\t\n\r -~]*[\n\r][\0U\xff]{0,2}$/.test(latin1(bytes));
}

/** One character for each byte. */
export function latin1(bytes: Uint8Array): string {
  return bytes.reduce((text, byte) => text + String.fromCharCode(byte), '');
}

/** The places of the bytes that make up a header for this address, or the start of one. */
export function headersIn(bytes: Uint8Array, address: number): Set<number> {
  const start = encodePacket({ type: 'end', address, payload: NOTHING }).subarray(0, SUMMED_FROM);
  const tests: ((byte: number) => boolean)[] = [
    ...Array.from(start, (due) => (byte: number) => byte === due),
    (identifier) => Object.values<number>(IDENTIFIERS).includes(identifier),
    (lengthHigh) => lengthHigh <= 1,
    () => true,
  ];
  const places = new Set<number>();
  for (let at = bytes.indexOf(START >> 8); at >= 0; at = bytes.indexOf(START >> 8, at + 1)) {
    const failed = tests.findIndex((test, i) => at + i >= bytes.length || !test(bytes[at + i] ?? 0));
    const length = failed < 0 ? tests.length : failed;
    for (let i = 0; length > 1 && i < length; i++) places.add(at + i);
  }
  return places;
}
