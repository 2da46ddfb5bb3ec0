/** Which optional commands a module has, as far as one session has shown. */
export class Support {
  readonly #working = new Set<number>();
  /** By opcode, how the module showed that it lacks the command. */
  readonly #lacking = new Map<number, Lack>();
  #recovered = false;

  /** Whether a command has needed a second try, so that silence may well be the line's. */
  get lossy(): boolean {
    return this.#recovered;
  }

  hasWorked(opcode: number): boolean {
    return this.#working.has(opcode);
  }

  lackOf(opcode: number): Lack | undefined {
    return this.#lacking.get(opcode);
  }

  /** From now on no failure of this command, however often it repeats, is put down to the module. */
  worked(opcode: number, afterFault = false): void {
    this.#working.add(opcode);
    this.#lacking.delete(opcode);
    this.#recovered ||= afterFault;
  }

  lacks(opcode: number, lack: Lack): Lack {
    this.#lacking.set(opcode, lack);
    return lack;
  }
}

/** The module has met a command the same useless way every time, and it has never worked. */
export class Lack {
  constructor(
    /** A sentence on what it did. */
    readonly reason: string,
    readonly confirmation?: number,
    /** Whether it had so few tries that the line may be to blame. */
    readonly tentative = false,
  ) {}
}
