import type { Timeline } from './clock.js';

/** Bytes sent back to back. */
export interface Burst {
  readonly bytes: Uint8Array;
  readonly baudRate: number;
  /** The code with which a fault has the module refuse them. */
  readonly refusal?: number;
}

/** A burst at the far end: when its last byte came, and for how long the wire was quiet before its first. */
export type Deliver = (burst: Burst, at: number, quiet: number) => void;

/** One direction of a line. It carries one burst at a time, in order. */
export class Wire {
  #freeAt = -Infinity;

  constructor(
    readonly timeline: Timeline,
    private readonly byteTime: (baudRate: number) => number,
    private readonly deliver: Deliver,
  ) {}

  /** Starts a burst `delay` after the time `from`, or after what is already on the wire. */
  send(burst: Burst, from: number, delay = 0): void {
    const start = Math.max(from, this.#freeAt) + delay;
    const quiet = start - this.#freeAt;
    this.#freeAt = start + burst.bytes.length * this.byteTime(burst.baudRate);
    this.timeline.at(this.#freeAt, (at) => this.deliver(burst, at, quiet));
  }

  /** Acts once what is on the wire has arrived. */
  afterwards(from: number, action: () => void): void {
    this.timeline.at(Math.max(from, this.#freeAt), action);
  }

  cut(): void {
    this.timeline.clear();
    this.#freeAt = -Infinity;
  }
}
