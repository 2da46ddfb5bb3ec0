import type { Memory, Request } from '../protocol/command.js';
import { PRESS_BUFFERS } from '../protocol/core-commands.js';
import { SensorError } from '../protocol/error.js';

/**
 * - `valid`: it holds what was last put there.
 * - `suspect`: it does, unless the module restarted unseen and it is now empty.
 * - `invalid`: it may hold anyone.
 */
type Trust = 'valid' | 'suspect' | 'invalid';

interface Entry {
  trust: Trust;
  /** The command that filled it. */
  origin?: Request;
  /** Whether that command would give the same content again. */
  repeatable?: boolean;
  /** The image at the time that it became suspect. */
  witness?: Entry;
}

/** What the link can vouch for in the module's buffers, and how to fill each of them again. */
export class Buffers {
  readonly #entries = new Map<Memory, Entry>([
    ['image', { trust: 'valid' }],
    ...PRESS_BUFFERS.map((buffer): [Memory, Entry] => [buffer, { trust: 'valid' }]),
  ]);

  isValid(memory: Memory): boolean {
    return (this.#entries.get(memory)?.trust ?? 'valid') === 'valid';
  }

  mayHoldAnyone(memory: Memory): boolean {
    return this.#entries.get(memory)?.trust === 'invalid';
  }

  /** Whether it holds the features of the present image. */
  holdsImage(memory: Memory): boolean {
    return this.isValid(memory) && this.refill(memory)?.reads.includes('image') === true;
  }

  /** A suspect buffer that cannot be filled again may still be uploaded, because the upload shows whether it is empty. */
  isUsable(memory: Memory, { upload }: Request): boolean {
    const suspect = this.#entries.get(memory)?.trust === 'suspect';
    return this.isValid(memory) || (suspect && upload !== undefined && !this.refill(memory));
  }

  filledBy(memory: Memory): Request | undefined {
    return this.#entries.get(memory)?.origin;
  }

  refill(memory: Memory): Request | undefined {
    const entry = this.#entries.get(memory);
    return entry?.repeatable ? entry.origin : undefined;
  }

  /** From now until the command succeeds, what it writes holds anyone. */
  begin({ reads, writes }: Request): void {
    for (const [memory, entry] of this.#entries) {
      if (entry.origin?.reads.some((source) => writes.includes(source))) entry.repeatable = false;
      if (!writes.includes(memory)) continue;
      // A command that reads what it writes needs its input again in order to be resent.
      if (reads.includes(memory)) entry.trust = 'invalid';
      else this.invalidate(memory);
    }
  }

  succeed(request: Request): void {
    const { reads, writes, resend } = request;
    // A restart takes the image too, so one that can still be used shows that there has been none since it was taken.
    if (reads.includes('image') && writes.length > 0) {
      for (const [memory, { witness }] of this.#entries)
        if (witness === this.#entries.get('image')) this.confirm(memory);
    }
    const repeatable = resend && reads.length > 0 && writes.length === 1;
    for (const memory of writes) {
      if (this.#entries.has(memory)) this.#entries.set(memory, { trust: 'valid', origin: request, repeatable });
    }
  }

  /** The host has seen that a suspect buffer is not empty. */
  confirm(memory: Memory): void {
    const entry = this.#entries.get(memory);
    if (entry?.trust === 'suspect') entry.trust = 'valid';
  }

  invalidate(memory: Memory): void {
    this.#entries.set(memory, { trust: 'invalid' });
  }

  /** Any line fault may have hidden a restart. The image needs no doubt: an empty one shows when it is used. */
  suspectAll(): void {
    for (const [memory, entry] of this.#entries) {
      if (memory === 'image' || entry.trust !== 'valid') continue;
      entry.trust = 'suspect';
      entry.witness = this.#entries.get('image');
    }
  }

  /** After a stray, any OK may have been another command's. After a restart, nothing is left. */
  invalidateAll(): void {
    for (const entry of this.#entries.values()) entry.trust = 'invalid';
  }
}

export function bufferLost(memory: Memory, confirmation?: number): SensorError {
  const name = memory === 'image' ? 'The image buffer' : `Buffer ${memory}`;
  const message = `${name} cannot be trusted: filling it failed, the module restarted, or a reply came out of sync.`;
  return new SensorError('buffer-lost', message, { confirmation });
}
