import type { Request } from '../../protocol/command.js';
import { core } from '../../protocol/core-commands.js';

/** The clock counts whole milliseconds, so a shorter time is mostly jitter. A longer one may have been a stall. */
const [SHORTEST_MS, LONGEST_MS] = [40, 300];

/**
 * The one rule about time. No ping can show an OK that came from nowhere, and one that passed for Img2Tz's could leave
 * the last person in the buffer. On a wire it gives itself away by coming too soon.
 */
export class Pace {
  #capture = 0;
  /** The last two, so that one slow reply does not make the next seem early. */
  #extractions: number[] = [];

  /** Whether an OK came in under half the time of the last extractions or, before the first, of the capture. */
  isEarly({ opcode }: Request, elapsed: number): boolean {
    const usual = Math.min(this.#extractions[0] ?? this.#capture, ...this.#extractions, LONGEST_MS);
    return opcode === core.img2Tz.opcode && usual >= SHORTEST_MS && elapsed < usual / 2;
  }

  record({ opcode }: Request, elapsed: number): void {
    if (opcode === core.genImg.opcode) this.#capture = elapsed;
    if (opcode === core.img2Tz.opcode) this.#extractions = [elapsed, ...this.#extractions.slice(0, 1)];
  }
}
