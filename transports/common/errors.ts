import { messageOf, SensorError } from '../../lib/protocol/error.js';

export function disconnected(name: string, cause: unknown, hint?: string): SensorError {
  if (cause instanceof SensorError) return cause;
  return new SensorError('disconnected', `Lost the connection to ${name} (${messageOf(cause)}).`, { cause, hint });
}

/** Runs a step of a clean-up. A port that is gone refuses them all, and one refusal must not skip the next step. */
export async function bestEffort(step: () => unknown): Promise<void> {
  try {
    await step();
  } catch {
    // Nothing more can be done for this step.
  }
}
