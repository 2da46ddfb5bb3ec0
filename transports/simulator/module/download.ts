import type { Packet } from '../../../lib/protocol/packet.js';

/**
 * A template or an image on its way in. The buffer changes only when the end packet arrives, so a damaged or
 * unfinished download leaves what was there. A packet that vanishes whole goes unnoticed, as on a real module.
 */
export class Download {
  readonly #bytes: Uint8Array;
  readonly #keep: (bytes: Uint8Array) => void;
  #received = 0;
  #spoiled = false;

  /** `bytes` is written to, and shows through where the download falls short. */
  constructor(bytes: Uint8Array, keep: (bytes: Uint8Array) => void) {
    this.#bytes = bytes;
    this.#keep = keep;
  }

  get started(): boolean {
    return this.#received > 0;
  }

  take({ type, payload }: Packet): void {
    const fitting = payload.subarray(0, this.#bytes.length - this.#received);
    this.#bytes.set(fitting, this.#received);
    this.#received += fitting.length;
    if (type === 'end' && !this.#spoiled) this.#keep(this.#bytes);
  }

  spoil(): void {
    this.#spoiled = true;
  }
}
