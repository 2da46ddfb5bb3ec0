import type { Request } from '../../protocol/command.js';
import { core } from '../../protocol/core-commands.js';

/** The clock counts whole milliseconds, so a shorter time is mostly jitter. A longer one may have been a stall. */
const [SHORTEST_MS, LONGEST_MS] = [40, 300];

/**
 * The one rule about time. No ping can show an OK that came from nowhere, and one that passed for Img2Tz's could leave
 * the last person in the buffer. It gives itself away by coming too soon. A network only delays, so that holds there too.
 */
export class Pace {
  /** The least time that a ping has taken on a network. Every reply takes that long, a stray too. */
  #roundTrip: number | undefined;
  #capture = 0;
  /** The last two, so that one slow reply does not make the next seem early. */
  #extractions: number[] = [];

  /** Whether an OK came in under half the time of the last extractions or, before the first, of the capture. */
  isEarly({ opcode }: Request, elapsed: number): boolean {
    const lag = this.#roundTrip ?? 0;
    const usual = Math.min(this.#extractions[0] ?? this.#capture, ...this.#extractions, lag + LONGEST_MS) - lag;
    return opcode === core.img2Tz.opcode && usual >= SHORTEST_MS && elapsed - lag < usual / 2;
  }

  recordRoundTrip(elapsed: number): void {
    this.#roundTrip = Math.min(this.#roundTrip ?? elapsed, elapsed);
  }

  record({ opcode }: Request, elapsed: number): void {
    if (opcode === core.genImg.opcode) this.#capture = elapsed;
    if (opcode === core.img2Tz.opcode) this.#extractions = [elapsed, ...this.#extractions.slice(0, 1)];
  }
}
