import type { Memory, Request } from '../protocol/command.js';

/**
 * - `good`: it holds what was last put there.
 * - `shaken`: it does, unless the module restarted unseen and it is now empty.
 * - `lost`: it may hold anyone.
 */
export type Trust = 'good' | 'shaken' | 'lost';

interface Entry {
  trust: Trust;
  /** The command that filled it. */
  origin?: Request;
  /** Whether that command would give the same content again. */
  repeatable?: boolean;
}

/** What the link can vouch for in the module's three buffers, and how to fill each of them again. */
export class Buffers {
  private readonly entries = new Map<Memory, Entry>([
    ['image', { trust: 'good' }],
    [1, { trust: 'good' }],
    [2, { trust: 'good' }],
  ]);

  trust(memory: Memory): Trust {
    return this.entries.get(memory)?.trust ?? 'good';
  }

  origin(memory: Memory): Request | undefined {
    return this.entries.get(memory)?.origin;
  }

  refill(memory: Memory): Request | undefined {
    const entry = this.entries.get(memory);
    return entry?.repeatable ? entry.origin : undefined;
  }

  /** From now until the command succeeds, what it writes holds anyone. */
  begin({ reads, writes }: Request): void {
    for (const [memory, entry] of this.entries) {
      if (entry.origin?.reads.some((source) => writes.includes(source))) entry.repeatable = false;
      if (!writes.includes(memory)) continue;
      // A command that reads what it writes needs its input again in order to be resent.
      if (reads.includes(memory)) entry.trust = 'lost';
      else this.forget(memory);
    }
  }

  succeed(request: Request): void {
    const { reads, writes, resend } = request;
    const repeatable = resend && reads.length > 0 && writes.length === 1;
    for (const memory of writes) {
      if (this.entries.has(memory)) this.entries.set(memory, { trust: 'good', origin: request, repeatable });
    }
  }

  /** The host has seen that a shaken buffer is not empty. */
  confirm(memory: Memory): void {
    const entry = this.entries.get(memory);
    if (entry?.trust === 'shaken') entry.trust = 'good';
  }

  forget(memory: Memory): void {
    this.entries.set(memory, { trust: 'lost' });
  }

  /** Any line fault may have hidden a restart. The image needs no doubt: an empty one shows when it is used. */
  shake(): void {
    for (const [memory, entry] of this.entries) {
      if (memory !== 'image' && entry.trust === 'good') entry.trust = 'shaken';
    }
  }

  /** After a stray, any OK may have been another command's. After a restart, nothing is left. */
  lose(): void {
    for (const entry of this.entries.values()) entry.trust = 'lost';
  }
}
