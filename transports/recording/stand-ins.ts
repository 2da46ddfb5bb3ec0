import { blake2s } from '@noble/hashes/blake2.js';
import { concatBytes, isBlank, splitBytes } from '../../lib/protocol/bytes.js';
import { SMALLEST_PACKET } from '../../lib/protocol/packet.js';
import { isPairingRecord } from '../../lib/protocol/pairing.js';

/**
 * A secret is replaced cell by cell, so that its stand-in is the same at every packet size. A template's cells are small,
 * so that a copy that the module has altered stays near it. An image's are large, or equal cells would draw its ridges.
 */
export const CELL_BYTES = { template: 4, other: SMALLEST_PACKET };
/** "R3PAIR", by which the SDK knows the page. */
const MARK_BYTES = 6;

/** Makes stand-ins under a random key that never leaves it, so that no guess at an original can be tested. */
export class StandIns {
  readonly #key = crypto.getRandomValues(new Uint8Array(32));
  /** Every byte but 00 and FF, in a random order. Each stands in for the one before it. */
  readonly #ring = Array.from(crypto.getRandomValues(new Uint32Array(254)), (rank, i) => ({ rank, byte: i + 1 }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ byte }) => byte);

  /** Keeps only what the SDK goes by: which cells are equal, blank or all one byte, and the mark of a pairing record. */
  of(secret: Uint8Array, cellBytes: number): Uint8Array {
    return concatBytes(splitBytes(secret, cellBytes).map((cell) => this.#cell(cell)));
  }

  /** Keeps nothing but the length, of up to 32 bytes. */
  scramble(secret: Uint8Array): Uint8Array {
    return blake2s(secret, { key: this.#key, dkLen: secret.length });
  }

  #cell(cell: Uint8Array): Uint8Array {
    const [first = 0] = cell;
    if (isBlank(cell)) return cell;
    if (cell.every((byte) => byte === first))
      return cell.map(() => this.#ring[(this.#ring.indexOf(first) + 1) % this.#ring.length] ?? 0);
    const standIn = this.scramble(cell);
    // With version 0 it can be nobody's record.
    if (isPairingRecord(cell)) standIn.set([...cell.subarray(0, MARK_BYTES), 0].slice(0, cell.length));
    return standIn;
  }
}
