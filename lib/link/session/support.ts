import type { SensorErrorCode } from '../../protocol/error.js';

/** A command that keeps answering late gets up to this many times its timeout. */
const MAX_SLOWNESS = 4;

/** Which commands a module has, and which it is slow at, as far as one session has shown. */
export class Support {
  readonly #working = new Set<number>();
  /** By opcode, how the module showed that it lacks the command. */
  readonly #lacking = new Map<number, Lack>();
  readonly #slowness = new Map<number, number>();
  #lossy = false;

  /** Whether a command has needed a second try, so that silence may well be the line's. */
  get lossy(): boolean {
    return this.#lossy;
  }

  hasWorked(opcode: number): boolean {
    return this.#working.has(opcode);
  }

  lackOf(opcode: number): Lack | undefined {
    return this.#lacking.get(opcode);
  }

  /** How many times its timeout a command is waited for. */
  slowness(opcode: number): number {
    return this.#slowness.get(opcode) ?? 1;
  }

  /** From now on no failure of this command, however often it repeats, makes the module lack it. */
  worked(opcode: number, afterFault = false): void {
    this.#working.add(opcode);
    this.#lacking.delete(opcode);
    this.#lossy ||= afterFault;
  }

  lacks(opcode: number, lack: Lack): Lack {
    this.#lacking.set(opcode, lack);
    return lack;
  }

  answeredLate(opcode: number): void {
    this.#slowness.set(opcode, Math.min(2 * this.slowness(opcode), MAX_SLOWNESS));
  }
}

/** A command that has never worked has failed again, so there is no point in asking now. */
export class Lack {
  constructor(
    /** A sentence on what the module did. */
    readonly reason: string,
    readonly confirmation?: number,
    /** Another code, if the line may be to blame. */
    readonly code: SensorErrorCode = 'unsupported',
    /** Whether it has had all its tries. */
    readonly certain = true,
    /** What to try, if the line may be to blame. */
    readonly hint?: string,
  ) {}
}
