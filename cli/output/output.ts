import { toJson, type Failure } from '../../lib/door/for-adapters.js';
import type { Step } from '../../lib/index.js';
import { EXIT, type ExitStatus } from '../exit.js';
import { COLOURS, type Line } from './line.js';
import { ProgressBar } from './progress-bar.js';
import { promptLine } from './prompt.js';
import { printable } from './text.js';

/** Results go to standard output, as text or JSON. Prompts, progress and all else go to standard error. */
export class Output {
  private readonly bar = new ProgressBar(process.stderr);
  private outcome: ExitStatus = EXIT.success;
  /** Nothing may follow an error on standard output. */
  private over = false;
  private jsonProgress = true;
  private send: ((stream: NodeJS.WriteStream, text: string) => void) | undefined;

  constructor(private readonly json: boolean) {}

  get status(): ExitStatus {
    return this.outcome;
  }

  /** Whether a write that fails is someone else's to deal with. */
  get isWatched(): boolean {
    return this.send !== undefined;
  }

  sendThrough(send: NonNullable<Output['send']>): void {
    this.send = send;
  }

  step(step: Step): void {
    if (this.json) {
      if (step.type !== 'progress' || this.jsonProgress) this.event(step);
    } else if (step.type === 'progress') this.bar.show(step);
    else this.aside(promptLine(step));
  }

  keepProgressOutOfJson(): void {
    this.jsonProgress = false;
  }

  /** Prints the event with `--json`, and otherwise the lines. */
  event(event: object, ...lines: readonly Line[]): void {
    if (!this.over) this.write(process.stdout, this.json ? [toJson(event)] : lines);
  }

  /** Prints many results in one write, and waits until the reader has taken them. */
  async bulk(events: readonly object[], lines: () => readonly Line[]): Promise<void> {
    if (this.over) return;
    const text = render(process.stdout, this.json ? events.map((event) => JSON.stringify(event)) : lines());
    await new Promise((resolve) => process.stdout.write(text, resolve));
  }

  /** Has the command end with another status than success. */
  endWith(status: ExitStatus): void {
    if (!this.over) this.outcome = status;
  }

  /** Says something that only people need. */
  note(...lines: readonly Line[]): void {
    if (!this.json) this.aside(...lines);
  }

  /** Says something that is no result, also with `--json`. */
  aside(...lines: readonly Line[]): void {
    this.write(process.stderr, lines);
  }

  fail(failure: Failure): void {
    if (this.json) this.event({ type: 'error', ...failure });
    else if (!this.over) this.aside({ text: `Error: ${failure.message}`, tone: 'bad' }, failure.hint);
    this.outcome = EXIT.error;
    this.over = true;
  }

  /** Gives up standard output. With a reason, that is an error. */
  abandon(reason?: string): void {
    if (reason !== undefined && !this.over) {
      this.aside({ text: `Error: ${reason}`, tone: 'bad' });
      this.outcome = EXIT.error;
    }
    this.over = true;
  }

  private write(stream: NodeJS.WriteStream, lines: readonly Line[]): void {
    this.bar.erase();
    if (this.send) this.send(stream, render(stream, lines));
    else stream.write(render(stream, lines));
  }
}

/** Every line passes through here, so no text from outside reaches a terminal with its control characters. */
function render(stream: NodeJS.WriteStream, lines: readonly Line[]): string {
  const coloured = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  const one = (line: Line): string => {
    if (typeof line === 'string') return printable(line);
    return coloured ? `\x1b[${COLOURS[line.tone]}m${printable(line.text)}\x1b[0m` : printable(line.text);
  };
  return lines.map((line) => `${one(line)}\n`).join('');
}
