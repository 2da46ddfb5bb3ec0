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
  /** Halfway between a copy, which needs only its own time on the wire, and a real reply, which needs the command's too. */
  readonly onWire: number;
  /** The key of a kind that takes no longer than this one, to go by until this one has been timed. */
  readonly quicker?: string;
  /** Whether it works on the image, which is no quicker than taking one. */
  readonly readsImage: boolean;
}

/** What the time that a reply took says about it. */
export interface Timing {
  /** Whether it came too soon to be this command's. */
  readonly hasty: boolean;
  /** The milliseconds that the real one usually takes. */
  readonly usual: number;
  /** Whether that has been seen often enough that one slow exchange cannot mislead. */
  readonly settled: boolean;
}

/**
 * Learns how soon a reply can come. A doubled or stray OK is the same to the bit as the next command's reply, and
 * only its coming too soon gives it away.
 */
export class Pace {
  private readonly times = new Map<string, readonly number[]>();
  private observed = 0;
  private latest = 0;
  /** Rises with each reply that took its time on the wire, and falls with each that beat it, as on a pseudo-terminal. */
  private wired = 0;

  timing({ key, quicker = key, onWire, readsImage }: Kind, copy: boolean, elapsed: number): Timing {
    const times = [...(this.times.get(key) ?? [])].sort((a, b) => a - b);
    const settled = times.length > 2;
    const seen = times[settled ? 1 : 0];
    const usual =
      seen ??
      (readsImage && this.latest >= CAPTURE_MS ? this.latest / 2 : Math.min(...(this.times.get(quicker) ?? [0])));
    const measurable = usual >= MEASURABLE_MS ? usual : 0;
    // Without a wire times scatter, so only a copy is doubted.
    if (onWire === 0 || this.wired < 0) return { hasty: copy && elapsed < measurable / 4, usual, settled };

    const keepsToWire = this.observed >= EVIDENCE_MS && (seen === undefined || seen >= onWire);
    // A module that queues a doubled command stays one reply behind, and a second capture's OK then passes for Img2Tz's.
    const likeCapture = (time = 0): boolean => this.latest >= CAPTURE_MS && Math.abs(time / this.latest - 1) < ALIKE;
    const behind = readsImage && copy && likeCapture(elapsed) && !likeCapture(seen);
    return { hasty: behind || elapsed < Math.max(measurable / 2, keepsToWire ? onWire : 0), usual, settled };
  }

  record({ key, onWire }: Kind, elapsed: number): void {
    // The wall clock was set back.
    if (elapsed < 0) return;
    this.times.set(key, [...(this.times.get(key) ?? []), elapsed].slice(-RECENT));
    this.observed += elapsed;
    this.latest = elapsed;
    this.wired = elapsed < onWire ? this.wired - RECENT / 2 : Math.min(this.wired + 1, RECENT);
  }
}
