import type { Progress } from '../../lib/index.js';

/** Work that is over sooner needs no bar. */
const QUIET_MS = 300;
const REDRAW_MS = 100;
const WIDEST_BAR = 30;

/** The part of a stream that a bar needs. */
export interface Screen {
  readonly isTTY: boolean;
  readonly columns: number;
  write(text: string): unknown;
}

/** A bar with the time remaining, on a terminal only. It needs no more than a carriage return. */
export class ProgressBar {
  private start: { readonly time: number; readonly done: number } | undefined;
  private done = 0;
  private nextDraw = 0;
  private drawn = '';

  constructor(private readonly screen: Screen) {}

  show({ done, total }: Progress, now = performance.now()): void {
    if (!this.screen.isTTY || total === 0) return;
    // A broken transfer starts over, and so does the estimate.
    if (!this.start || done < this.done) {
      this.start = { time: now, done };
      this.nextDraw = now + QUIET_MS;
    }
    this.done = done;
    if (now < this.nextDraw || done === this.start.done) return;
    this.nextDraw = now + REDRAW_MS;

    const msLeft = ((now - this.start.time) / (done - this.start.done)) * (total - done);
    const line = barLine(Math.min(done / total, 1), msLeft, this.screen.columns || 80);
    this.screen.write(`\r${line.padEnd(this.drawn.length)}`);
    this.drawn = line;
  }

  erase(): void {
    if (this.drawn !== '') this.screen.write(`\r${' '.repeat(this.drawn.length)}\r`);
    this.drawn = '';
  }
}

/** It stays short of the last column, since a line that wraps cannot be drawn over. */
function barLine(share: number, msLeft: number, columns: number): string {
  const seconds = Math.max(0, Math.ceil(msLeft / 1000));
  const clock = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`;
  const label = ` ${String(Math.floor(share * 100)).padStart(3)}%  ${clock} left`;
  const width = Math.max(0, Math.min(WIDEST_BAR, columns - 1 - label.length));
  return ('█'.repeat(Math.round(share * width)).padEnd(width, '░') + label).slice(0, columns - 1);
}
