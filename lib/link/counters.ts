/** What has come in besides the replies that were waited for. */
export interface Counts {
  /** Replies that repeated the one before. */
  readonly duplicates: number;
  /** Any other replies that answered no command. */
  readonly strays: number;
  /** Bytes outside any packet. */
  readonly noise: number;
  /** Our own commands. */
  readonly echoes: number;
  /** Packets from another address, and the last such address. */
  readonly foreign: number;
  readonly foreignAddress?: number;
}

/** The line's error counters. They only rise, so whoever asks gets the counts since a mark of their own. */
export class Counters {
  #totals: Counts = { duplicates: 0, strays: 0, noise: 0, echoes: 0, foreign: 0 };

  add(name: 'duplicates' | 'strays' | 'noise' | 'echoes', count = 1): void {
    this.#totals = { ...this.#totals, [name]: this.#totals[name] + count };
  }

  addForeign(foreignAddress: number): void {
    this.#totals = { ...this.#totals, foreign: this.#totals.foreign + 1, foreignAddress };
  }

  /** Returns a function that tells the counts from now on. */
  mark(): () => Counts {
    const before = this.#totals;
    return () => {
      const { duplicates, strays, noise, echoes, foreign, foreignAddress } = this.#totals;
      return {
        duplicates: duplicates - before.duplicates,
        strays: strays - before.strays,
        noise: noise - before.noise,
        echoes: echoes - before.echoes,
        foreign: foreign - before.foreign,
        foreignAddress: foreign > before.foreign ? foreignAddress : undefined,
      };
    };
  }
}
