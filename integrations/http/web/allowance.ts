/** A token bucket: so many at once, and then one more at each interval. */
export class Allowance {
  #fullAt = 0;

  constructor(
    private readonly burst: number,
    private readonly intervalMs: number,
  ) {}

  /** How long it is until there is one to take. */
  get waitMs(): number {
    return Math.max(0, this.#fullAt - performance.now() - (this.burst - 1) * this.intervalMs);
  }

  get isFull(): boolean {
    return this.#fullAt <= performance.now();
  }

  /** Says whether there was one. */
  take(): boolean {
    if (this.waitMs > 0) return false;
    this.#fullAt = Math.max(this.#fullAt, performance.now()) + this.intervalMs;
    return true;
  }
}
