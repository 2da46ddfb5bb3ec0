import { equalBytes } from '../../lib/protocol/bytes.js';
import * as CODE from '../../lib/protocol/codes.js';
import { frameStep, NO_FRAMING } from '../../lib/protocol/framing.js';
import { IDENTIFIERS } from '../../lib/protocol/packet.js';

/** So many replies to nobody within this time are no line fault. */
const [SURPLUS, WITHIN_MS] = [4, 5000];
/** Old replies that a bridge has kept come all at once, and count as one. */
const BURST_MS = 20;
/** A lost command is never answered, so only this many are waited for. */
const MAX_OWED = 8;
const IDENTIFIER_AT = 6;

/** Some bridges take any number of clients, and send each of them every reply. This counts those that are not ours. */
export class OtherClient {
  #framing = NO_FRAMING;
  #last: Uint8Array | undefined;
  #owed = 0;
  /** A faulty line may double each reply. */
  #copies = 0;
  #surplus: number[] = [];

  get isSuspected(): boolean {
    return this.#surplus.length > 0;
  }

  sent(packet: Uint8Array): void {
    if (packet[IDENTIFIER_AT] !== IDENTIFIERS.command) return;
    this.#owed = Math.min(this.#owed + 1, MAX_OWED);
    this.#copies = Math.min(this.#copies + 1, 2);
  }

  /** Says whether there is one. */
  heard(bytes: Uint8Array, now: number): boolean {
    this.#framing = frameStep(this.#framing, bytes);
    for (const frame of this.#framing.frames) if (frame.type === 'reply') this.#count(frame.payload, now);
    return this.#surplus.length >= SURPLUS;
  }

  #count(reply: Uint8Array, now: number): void {
    if (this.#copies > 0 && this.#last && equalBytes(this.#last, reply)) this.#copies--;
    else if (this.#owed > 0) this.#owed--;
    else if (reply[0] !== CODE.packetError && now - (this.#surplus.at(-1) ?? -Infinity) >= BURST_MS)
      this.#surplus = [...this.#surplus.filter((at) => now - at < WITHIN_MS), now];
    this.#last = reply;
  }
}
