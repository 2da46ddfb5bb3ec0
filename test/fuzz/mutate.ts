import { noise } from '../formats/samples.js';

/** Gives a whole number below `limit`. */
export type Random = (limit: number) => number;

const MAX_BYTES = 2 ** 20;
const TOKENS = [
  ...'[]{}()"\'\\,:=#-.0 \n\0\xff',
  ...['/*', '//', '\\x', '0x', "b'", '"0":', '[1],', '{},', 'null', '1e999', 'Title ', '12:01:07.000 -> ', '\x1b[0m'],
  ...['\xff\xfe', '\xff\xff\xff\x7f', '\0\0\0\0', '\0\x02\xff\xff', '\xef\x01\xff\xff\xff\xff\x02'],
].map((token) => Buffer.from(token, 'latin1'));

export function randomOf(seed: string): Random {
  const pool = Buffer.from(noise(1024, seed));
  let used = 0;
  return (limit) => pool.readUInt32BE(4 * (used++ % 256)) % limit;
}

export const pick = <T>(random: Random, items: readonly T[]) => items[random(items.length)];

/** Makes one to four edits. Half fall in the first bytes, where headers are. */
export function mutate(random: Random, original: Uint8Array): Uint8Array {
  let bytes = original;
  for (let edits = 1 + random(4); edits > 0; edits--) {
    const at = random(1 + (random(2) ? bytes.length : Math.min(64, bytes.length)));
    const [token, span] = [pick(random, TOKENS), 1 + random(2 ** random(12))];
    const [insert, drop] = pick(random, [
      (): Edit => [Uint8Array.of(bytes[at] ^ (1 << random(8))), 1],
      (): Edit => [token, token.length],
      (): Edit => [token, 0],
      (): Edit => [noise(span, random(1e9)), span],
      (): Edit => [bytes.subarray(random(at + 1), at), 0],
      (): Edit => [new Uint8Array(), random(4) ? span : Infinity],
      (): Edit => [
        Buffer.alloc(random(50) ? span : random(MAX_BYTES), Buffer.concat([token, pick(random, TOKENS)])),
        0,
      ],
    ])();
    bytes = Buffer.concat([bytes.subarray(0, at), insert, bytes.subarray(at + drop)]).subarray(0, MAX_BYTES);
  }
  return bytes;
}

type Edit = [insert: Uint8Array, drop: number];
