// What a program has put into a buffer for a later step of its own.

import type { FeatureBuffer, Memory } from '../../protocol/command.js';
import { INTERNAL, type Turn } from '../turns/turn.js';

/** A buffer that holds nothing of the program's. */
export function spareBuffer({ [INTERNAL]: { link } }: Turn): FeatureBuffer | undefined {
  return ([2, 1] as const).find((buffer) => !link.buffers.ownerOf(buffer));
}

/** If no finger comes, a later step must not find the previous person in the buffer. */
export function forgetCapture({ [INTERNAL]: { link } }: Turn, buffer: FeatureBuffer): void {
  link.buffers.invalidate(buffer);
}

/** `owner` is the turn of the sensor, or the held sensor, whose steps may search what the buffer now holds. */
export function noteCapture(owner: Turn, buffer: Memory): void {
  owner[INTERNAL].link.buffers.assign(buffer, owner);
}

/**
 * Whether the buffer still holds the owner's own capture, and not a template or someone whom another flow took.
 * Outside `exclusive` a capture is good for one search only, since nothing marks the end of the work that it was for.
 */
export function claimCapture(owner: Turn, buffer: FeatureBuffer): boolean {
  const { buffers } = owner[INTERNAL].link;
  const own = buffers.ownerOf(buffer) === owner;
  if (own && owner === owner.root) buffers.assign(buffer, {});
  return own;
}
