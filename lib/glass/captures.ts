import type { Turn } from '../link/index.js';
import type { FeatureBuffer, Request } from '../protocol/command.js';

/** For each sensor or held sensor, the Img2Tz commands that its own `capture$` ran. */
const captures = new WeakMap<Turn, WeakSet<Request>>();

export function noteCapture(owner: Turn, buffer: FeatureBuffer): void {
  const origin = owner.buffers.filledBy(buffer);
  if (origin) captures.set(owner, (captures.get(owner) ?? new WeakSet()).add(origin));
}

/**
 * Whether the buffer still holds the owner's own capture, and not a template or someone whom another flow took.
 * Outside `exclusive` a capture is good for one search only, since nothing marks the end of the work that it was for.
 */
export function claimCapture(owner: Turn, buffer: FeatureBuffer): boolean {
  const origin = owner.buffers.filledBy(buffer);
  const own = captures.get(owner);
  if (!origin || !own) return false;
  return owner === owner.root ? own.delete(origin) : own.has(origin);
}
