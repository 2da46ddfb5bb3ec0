import type { Glass } from './glass.js';

/** Nobody lifts a finger and makes way for another in less. */
const SHORTEST_LIFT_MS = 100;
/** From the start of one press to the next in a brisk queue. A first lookup that ends by then has hidden no lift. */
const NEXT_PRESS_MS = 1200;

/** Times the watchers' looks at the glass, to find the gaps in which one finger may have followed another. */
export class BlindSpells {
  /** The least time that a capture has taken, which no watcher can do without. */
  #capture = Infinity;
  /** Whether the last poll or its lookup took too long. Its image is from before that. */
  #overdue = false;

  constructor(public watchedUntil: number) {}

  /** Whether there was one before the latest poll, which began at `startedAt`. */
  before({ reading, monotonicTime }: Glass, startedAt: number): boolean {
    const [took, overdue] = [monotonicTime - startedAt, this.#overdue];
    if (reading === 'finger') this.#capture = Math.min(this.#capture, took);
    this.#overdue = took - this.#capture > SHORTEST_LIFT_MS;
    return overdue || startedAt - this.watchedUntil > SHORTEST_LIFT_MS;
  }

  /** The latest poll has been dealt with. A second lookup is no blind spell, or each would call for another. */
  done({ streak }: Glass, now: number): void {
    this.#overdue ||= streak === 1 && now - this.watchedUntil > NEXT_PRESS_MS;
    this.watchedUntil = now;
  }
}
