/** A setting of the module. Around a change, until the module shows which holds, it has more than one possible value. */
export class Candidates<T> {
  #values: readonly [T, ...T[]];

  constructor(value: T) {
    this.#values = [value];
  }

  /** The likeliest value. */
  get current(): T {
    return this.#values[0];
  }

  /** All that are possible, the likeliest first. */
  get all(): readonly T[] {
    return this.#values;
  }

  /** Replaces the possible values. */
  prefer(first: T, ...others: readonly T[]): void {
    this.#values = [first, ...new Set(others.filter((other) => other !== first))];
  }

  /** Puts a value first and keeps the others, one of which may take over after a power cycle. */
  promote(value: T): void {
    this.prefer(value, ...this.#values);
  }
}
