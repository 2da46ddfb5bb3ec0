/** One test, for any test runner. */
export interface Check {
  /** What it expects, as a test's title. */
  readonly name: string;
  /** Runs it, and rejects with what is wrong. */
  readonly run: () => Promise<void>;
}
