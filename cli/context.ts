import type { CommonFlags } from './arguments/common.js';
import type { Output } from './output/output.js';

/** What a command has besides its own arguments. */
export interface Context {
  /** The flags that every command takes. */
  readonly flags: () => CommonFlags;
  readonly output: Output;
  /** Aborted by Ctrl-C and its like. */
  readonly signal: AbortSignal;
  /** Whether `--record` adds to an earlier recording, and whether it has had anything to record. */
  readonly recording: { append: boolean; begun: boolean };
}
