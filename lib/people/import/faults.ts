import { SensorError } from '../../protocol/error.js';

const SHOWN = 10;

/** What is wrong with a list's rows, so that one refusal names them all. */
export class Faults {
  readonly #byLine = new Map<number, SensorError>();

  /** Gives nothing if the work finds a fault in that line, or earlier work has. */
  check<T>(line: number, work: () => T): T | undefined {
    try {
      return this.#byLine.has(line) ? undefined : work();
    } catch (error) {
      if (!(error instanceof SensorError)) throw error;
      this.#byLine.set(line, error);
      return undefined;
    }
  }

  /** Throws if there are any, with the code of the first. */
  refuse(): void {
    const all = [...this.#byLine].sort(([a], [b]) => a - b);
    const [shown, [, first] = []] = [all.slice(0, SHOWN), all[0]];
    if (!first) return;
    const more = all.length > SHOWN ? ` And ${all.length - SHOWN} more.` : '';
    const hint = [...new Set(shown.map(([, error]) => error.hint))].join(' ');
    throw new SensorError(first.code, shown.map(([line, { message }]) => `Line ${line}: ${message}`).join(' ') + more, {
      hint,
    });
  }
}
