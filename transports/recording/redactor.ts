import { bytesToHex } from '@noble/hashes/utils.js';
import { concatBytes } from '../../lib/protocol/bytes.js';
import { Censor, HIDDEN } from './censor.js';
import { FILLER, type Direction, type Entry } from './format.js';
import { cut, NOTHING } from './pieces.js';

/** Bytes as they crossed the line. */
export interface Chunk {
  readonly time: number;
  readonly type: Direction;
  readonly raw: Uint8Array;
}

/** The SDK takes a byte or two on their own for a restart if one of them is among these. */
const POWER_ON = [0x00, 0x55];
const LONE_BYTES = 2;
/** A packet that never ends may hold up this many lines. */
const MOST_HELD = 1000;

/** Holds entries back until it is known what their bytes belong to, and then gives them out in order, without secrets. */
export class Redactor {
  readonly #censor = new Censor();
  readonly #held: (Entry | Chunk)[] = [];
  /** The bytes of the held chunks: first those that the censor has passed, and then the rest. */
  readonly #passed: Record<Direction, number[]> = { sent: [], received: [] };
  readonly #rest: Record<Direction, Uint8Array> = { sent: NOTHING, received: NOTHING };
  /** How many lone bytes were let through since the last whole packet. */
  #lone = 0;

  /** Returns the entries that are ready. */
  push(item: Entry | Chunk): Entry[] {
    const { time, type } = item;
    if (type === 'open' || type === 'close' || type === 'lost' || this.#held.length >= MOST_HELD) {
      this.#pass('sent', 'end', time);
      this.#pass('received', 'end', time);
    }
    if (type === 'open') this.#censor.opened();
    if (type === 'sent') this.#pass('received', 'idle', time);
    this.#held.push(item);
    if ('raw' in item) {
      this.#rest[item.type] = concatBytes([this.#rest[item.type], item.raw]);
      this.#pass(item.type, 'more', time);
    }
    return [...this.#release()];
  }

  #pass(direction: Direction, then: Parameters<typeof cut>[1], time: number): void {
    if (this.#rest[direction].length === 0) return;
    const { pieces, rest } = cut(this.#rest[direction], then);
    this.#rest[direction] = rest;
    const since = this.#held[0]?.time ?? time;
    for (const piece of pieces)
      for (const byte of this.#censor.show(piece, direction, since, time)) this.#passed[direction].push(byte);
  }

  *#release(): Generator<Entry> {
    for (let [next] = this.#held; next; [next] = this.#held) {
      if ('raw' in next && this.#passed[next.type].length < next.raw.length) return;
      this.#held.shift();
      yield 'raw' in next ? this.#entryOf(next) : next;
    }
  }

  #entryOf({ time, type, raw }: Chunk): Entry {
    const passed = this.#passed[type].splice(0, raw.length);
    if (raw.length > LONE_BYTES && !passed.includes(HIDDEN)) this.#lone = 0;
    const isLone = (byte: number): boolean =>
      type === 'received' && raw.length <= LONE_BYTES && POWER_ON.includes(byte) && this.#lone++ < LONE_BYTES;
    const shown = raw.map((byte, i) => (passed[i] !== HIDDEN ? (passed[i] ?? FILLER) : isLone(byte) ? byte : FILLER));
    return { time, type, bytes: bytesToHex(shown) };
  }
}
