import { bytesToHex } from '@noble/hashes/utils.js';
import { concatBytes, equalBytes, isBlank, splitBytes } from '../../lib/protocol/bytes.js';
import { encodePacket, type Packet } from '../../lib/protocol/packet.js';
import { isPairingRecord, type Pairing } from '../../lib/protocol/pairing.js';
import { packetIn } from './pieces.js';
import { holdsPassword, secretFrom } from './secrets.js';
import { CELL_BYTES } from './stand-ins.js';

/** What the host has sent in the place of each stand-in. The module gives that back, so that a read-back holds. */
export class Originals {
  readonly #cells = new Map<string, Uint8Array>();

  /** The host never sends the secret that it is paired by, so the first pairing record that it reads is taken for it. */
  constructor(private pairing: Pairing | undefined) {}

  /** Whether the host's bytes are the recorded ones, leaving aside secrets. */
  accept(recorded: Uint8Array, sent: Uint8Array): boolean {
    const [due, own] = [packetIn(recorded), packetIn(sent)];
    if (!due || !own || recorded.length !== sent.length) return equalBytes(recorded, sent);
    const from = secretFrom(due);
    const isSame = equalBytes(due.payload.subarray(0, from), own.payload.subarray(0, from));
    if (!isSame || due.type !== own.type || due.address !== own.address) return false;
    if (!holdsPassword(due)) this.#learn(due.payload.subarray(from), own.payload.subarray(from));
    return true;
  }

  /** The bytes of a recorded packet as this host should hear them. */
  restore(packet: Packet): Uint8Array {
    const from = secretFrom(packet);
    const standIn = packet.payload.subarray(from);
    if (this.pairing && packet.type === 'reply' && isPairingRecord(standIn)) this.#learn(standIn, this.pairing.record);
    const known = (cell: Uint8Array): Uint8Array | undefined => this.#cells.get(bytesToHex(cell));
    const cells = splitBytes(standIn, CELL_BYTES.other).flatMap(
      (large) => known(large) ?? splitBytes(large, CELL_BYTES.template).map((small) => known(small) ?? small),
    );
    return encodePacket({ ...packet, payload: concatBytes([packet.payload.subarray(0, from), ...cells]) });
  }

  #learn(standIn: Uint8Array, original: Uint8Array): void {
    if (standIn.length !== original.length) return;
    if (isPairingRecord(standIn)) this.pairing = undefined;
    // The mark is in every pairing record, and so stands for nothing.
    for (const size of isPairingRecord(standIn) ? [CELL_BYTES.other] : Object.values(CELL_BYTES)) {
      for (const [i, cell] of splitBytes(standIn, size).entries())
        if (!isBlank(cell)) this.#cells.set(bytesToHex(cell), original.subarray(i * size, (i + 1) * size));
    }
  }
}
