const NONE = {
  /** Openings of the port. */
  sessions: 0,
  /** Faults of any kind, and openings of the port. Each may have cost a reply. */
  faults: 0,
  /** Replies that answered no command, and were no copy of the one before. */
  strays: 0,
  /** Signs that the module was without power for a while: silence, a lone byte, a new demand for the password. */
  outages: 0,
  /** The `55` bytes with which a module announces itself. */
  powerOns: 0,
  /** Signs of a restart that ended a long silence. */
  wakings: 0,
  /** Bytes outside any packet. */
  noise: 0,
  /** Our own commands. */
  echoes: 0,
  /** Packets from another address. */
  foreign: 0,
};

type Name = keyof typeof NONE;

/** What has come besides the replies that were waited for. `foreignAddress` is that of the last `foreign` packet. */
export type Counts = Readonly<typeof NONE> & { readonly foreignAddress?: number | undefined };

/** The line's error counters. They only rise, so whoever asks gets the counts since a mark of their own. */
export class Counters {
  #totals: Counts = NONE;

  add(name: Name, count = 1, foreignAddress = this.#totals.foreignAddress): void {
    this.#totals = { ...this.#totals, [name]: this.#totals[name] + count, foreignAddress };
  }

  /** Returns a function that tells the counts from now on. */
  mark(): () => Counts {
    const before = this.#totals;
    return () => {
      const now = this.#totals;
      if (now === before) return NONE;
      const counts = { ...NONE, foreignAddress: now.foreign > before.foreign ? now.foreignAddress : undefined };
      for (const name of Object.keys(NONE) as Name[]) counts[name] = now[name] - before[name];
      return counts;
    };
  }
}
