import type { Turn } from '../link/index.js';
import type { FeatureBuffer, Request } from '../protocol/command.js';

/** For each sensor or held sensor, the Img2Tz commands that its own `capture$` ran. */
const captures = new WeakMap<Turn, WeakSet<Request>>();

/** The commands with which a program has filled a buffer itself, by `capture$` or `send$`. */
const reserved = new WeakSet<Request>();

export function reserve(origin: Request): void {
  reserved.add(origin);
}

/** A buffer that holds nothing which the program put there for a later step. */
export function spareBuffer({ buffers }: Turn): FeatureBuffer | undefined {
  return ([2, 1] as const).find((buffer) => {
    const origin = buffers.filledBy(buffer);
    return !origin || !reserved.has(origin);
  });
}

export function noteCapture(owner: Turn, buffer: FeatureBuffer): void {
  const origin = owner.buffers.filledBy(buffer);
  if (!origin) return;
  reserve(origin);
  captures.set(owner, (captures.get(owner) ?? new WeakSet()).add(origin));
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
