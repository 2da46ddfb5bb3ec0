import type { Turn } from '../link/index.js';
import { monotonicNow } from '../protocol/clock.js';
import { glassOf, recordBlindSpell } from './glass.js';

/** Nobody lifts a finger and makes way for another in less. */
const SHORTEST_LIFT_MS = 100;
/** From the start of one press to the next in a brisk queue. A lookup that ends by then has hidden no lift. */
const NEXT_PRESS_MS = 1200;

/** Times the watchers' looks at the glass, and records the gaps in which one finger may have followed another. */
export class BlindSpells {
  /** The least time that a capture has taken, which no watcher can do without. */
  #capture = Infinity;
  #startedAt = 0;

  constructor(public watchedUntil: number) {}

  /** Before a poll: other work, or a rest, may have come since the last. A job that waits is left to `done`. */
  polling(turn: Turn): void {
    this.#startedAt = monotonicNow(turn.scheduler);
    if (!turn.interruptsJob && this.#startedAt - this.watchedUntil > SHORTEST_LIFT_MS) recordBlindSpell(turn);
  }

  /** After it: its reply may have been late. A press's first capture may be slow, and is timed with its lookup. */
  polled(turn: Turn): void {
    const { reading, streak, monotonicTime } = glassOf(turn);
    const took = monotonicTime - this.#startedAt;
    if (reading === 'finger') this.#capture = Math.min(this.#capture, took);
    if (streak > 1 && took - this.#capture > SHORTEST_LIFT_MS) recordBlindSpell(turn);
  }

  /** After its lookup, which may have outlasted the press. While a job waits, even a lift between two captures counts. */
  done(turn: Turn): void {
    const now = monotonicNow(turn.scheduler);
    const since = Math.min(this.watchedUntil, turn.interruptsJob ? glassOf(turn).pressedAt : now);
    if (now - since > NEXT_PRESS_MS) recordBlindSpell(turn);
    this.watchedUntil = now;
  }
}
