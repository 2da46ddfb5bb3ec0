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
  #extraction: number | undefined;

  /** Whether an OK came in under half the time of the last extraction or, before the first, of the capture. */
  isEarly({ opcode }: Request, elapsed: number): boolean {
    const usual = Math.min(this.#extraction ?? this.#capture, LONGEST_MS);
    return opcode === core.img2Tz.opcode && usual >= SHORTEST_MS && elapsed < usual / 2;
  }

  record({ opcode }: Request, elapsed: number): void {
    if (opcode === core.genImg.opcode) this.#capture = elapsed;
    if (opcode === core.img2Tz.opcode) this.#extraction = elapsed;
  }
}
