/** Until this many milliseconds of exchanges have passed, slow ones may only be a program warming up. */
const EVIDENCE_MS = 100;
/** The clock counts whole milliseconds, so anything quicker than this is mostly jitter. */
const MEASURABLE_MS = 20;
/** A real module takes longer than this over a capture. */
const CAPTURE_MS = 120;
/** Two runs of one command differ by less than this share of their time. */
const ALIKE = 0.06;
/** How many exchanges are remembered. A stray that was believed is among them, so no single one may decide. */
const RECENT = 8;

/** A kind of exchange: one command with one confirmation code, at one speed. */
export interface Kind {
  readonly key: string;
  /** Halfway between a duplicate, which needs only its own time on the wire, and a real reply, which needs the command's too. */
  readonly onWire: number;
  /** The longest time that is believed after one exchange. Anything longer may be a stall, until it happens again. */
  readonly credible: number;
  /** The key of a kind that takes no longer than this one, to go by until this one has been timed. */
  readonly quicker?: string;
  /** Whether it works on the image, which is no quicker than taking one. */
  readonly readsImage: boolean;
}

/** What the time that a reply took says about it. */
export interface Timing {
  /** Whether it came too soon to be this command's. */
  readonly early: boolean;
  /** The milliseconds that the real one usually takes. */
  readonly usual: number;
  /** Whether that has been seen often enough to be relied on. */
  readonly reliable: boolean;
}

/**
 * Learns how soon a reply can come. A doubled or stray OK is the same to the bit as the next command's reply, and
 * only its coming too soon gives it away.
 */
export class ReplyTimes {
  readonly #times = new Map<string, readonly number[]>();
  #observed = 0;
  #latest = 0;
  /** Rises with each reply that took its time on the wire, and falls with each that beat it, as on a pseudo-terminal. */
  #wired = 0;

  judge({ key, quicker, credible, onWire, readsImage }: Kind, duplicate: boolean, elapsed: number): Timing {
    const seen = this.#usual(key, credible);
    const reliable = (this.#times.get(key)?.length ?? 0) > 2;
    const afterCapture = readsImage && this.#latest >= CAPTURE_MS;
    const usual = seen ?? (afterCapture ? this.#latest / 2 : (this.#usual(quicker ?? key, 0) ?? 0));
    const measurable = usual >= MEASURABLE_MS ? usual : 0;
    // Without a wire times scatter, so only a duplicate is doubted.
    if (onWire === 0 || this.#wired < 0) return { early: duplicate && elapsed < measurable / 4, usual, reliable };

    // A doubled OK that passed for a capture's would leave the last person in the buffer, so that doubt cannot wait.
    const warm = this.#observed >= EVIDENCE_MS || (duplicate && credible > 0);
    const keepsToWire = warm && (seen === undefined || seen >= onWire);
    // A module that queues a doubled command stays one reply behind, and a second capture's OK then passes for Img2Tz's.
    const likeCapture = (time = 0): boolean => Math.abs(time / this.#latest - 1) < ALIKE;
    const behind = afterCapture && duplicate && likeCapture(elapsed) && !likeCapture(seen);
    return { early: behind || elapsed < Math.max(measurable / 2, keepsToWire ? onWire : 0), usual, reliable };
  }

  record({ key, onWire, credible }: Kind, elapsed: number): void {
    const earlier = this.#times.get(key) ?? [];
    this.#times.set(key, [...earlier, elapsed].slice(-RECENT));
    const stalled = elapsed > Math.max(credible, 1.5 * (this.#usual(key, credible) ?? 0));
    this.#latest = stalled ? 0 : elapsed;
    this.#observed += this.#latest;
    this.#wired = elapsed < onWire ? this.#wired - RECENT / 2 : Math.min(this.#wired + 1, RECENT);
  }

  /** The second shortest of the recent times, or the shorter of two. Neither can be one slow reply. */
  #usual(key: string, credible: number): number | undefined {
    const times = [...(this.#times.get(key) ?? [])].sort((a, b) => a - b);
    return times.length === 1 ? times.find((time) => time <= credible) : times[times.length > 2 ? 1 : 0];
  }
}
