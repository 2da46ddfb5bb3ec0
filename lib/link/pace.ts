/** Until this many milliseconds of exchanges have passed, slow ones may only be a program warming up. */
const EVIDENCE_MS = 100;
/** The clock counts whole milliseconds, so anything quicker than this is mostly jitter. */
const MEASURABLE_MS = 20;
/** How many exchanges are remembered. A stray that was believed is among them, so no single one may decide. */
const RECENT = 8;

export interface WireTimes {
  readonly command: number;
  readonly reply: number;
}

/**
 * Learns how soon a reply can come. A doubled or stray OK is the same to the bit as the next command's reply, and
 * only its coming too soon gives it away.
 */
export class Pace {
  private readonly times = new Map<string, readonly number[]>();
  private observed = 0;
  /** Rises with each reply that took its time on the wire, and falls with each that beat it, as on a pseudo-terminal. */
  private wired = 0;

  /** The least time in which this kind of exchange can really end. Without a wire times scatter, so only a copy is doubted. */
  soonest(kind: string, wire: WireTimes, copy: boolean): number {
    const usual = this.usual(kind) >= MEASURABLE_MS ? this.usual(kind) : 0;
    if (this.wired < 0) return copy ? usual / 4 : 0;
    const beatsWire = this.times.has(kind) && this.usual(kind) < onWire(wire);
    return Math.max(usual / 2, this.observed >= EVIDENCE_MS && !beatsWire ? onWire(wire) : 0);
  }

  usual(kind: string): number {
    const times = [...(this.times.get(kind) ?? [])].sort((a, b) => a - b);
    return times[times.length > 2 ? 1 : 0] ?? 0;
  }

  record(kind: string, wire: WireTimes, elapsed: number): void {
    // The wall clock was set back.
    if (elapsed < 0) return;
    this.times.set(kind, [...(this.times.get(kind) ?? []), elapsed].slice(-RECENT));
    this.observed += elapsed;
    this.wired = elapsed < onWire(wire) ? this.wired - RECENT / 2 : Math.min(this.wired + 1, RECENT);
  }
}

/** Halfway between a copy, which needs only its own time on the wire, and a real reply, which needs the command's too. */
function onWire({ command, reply }: WireTimes): number {
  return reply + command / 2;
}
