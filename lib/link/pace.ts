/** Until this many milliseconds of exchanges have passed, slow ones may only be a program warming up. */
const EVIDENCE_MS = 100;
/** The clock counts whole milliseconds, so anything quicker than this is mostly jitter. */
const MEASURABLE_MS = 20;

export interface WireTimes {
  readonly command: number;
  readonly reply: number;
}

/**
 * Learns how soon a reply can come. A doubled or stray OK is the same to the bit as the next command's reply, and
 * only its coming too soon gives it away.
 */
export class Pace {
  private readonly quickest = new Map<string, number>();
  private observed = 0;
  /** False once a reply has beaten the wire, as on a pseudo-terminal. */
  private hasWire = true;

  /** The least time in which this kind of exchange can really end. Without a wire times scatter, so only a copy is doubted. */
  soonest(kind: string, wire: WireTimes, copy: boolean): number {
    const usual = this.usual(kind) >= MEASURABLE_MS ? this.usual(kind) : 0;
    if (!this.hasWire) return copy ? usual / 4 : 0;
    return Math.max(usual / 2, copy && this.observed >= EVIDENCE_MS ? onWire(wire) : 0);
  }

  usual(kind: string): number {
    return this.quickest.get(kind) ?? 0;
  }

  record(kind: string, wire: WireTimes, elapsed: number): void {
    // The wall clock was set back.
    if (elapsed < 0) return;
    this.quickest.set(kind, Math.min(elapsed, this.quickest.get(kind) ?? Infinity));
    this.observed += elapsed;
    if (elapsed < onWire(wire)) this.hasWire = false;
  }
}

/** Halfway between a copy, which needs only its own time on the wire, and a real reply, which needs the command's too. */
function onWire({ command, reply }: WireTimes): number {
  return reply + command / 2;
}
