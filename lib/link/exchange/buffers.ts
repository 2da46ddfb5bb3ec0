import type { Observable } from 'rxjs';
import type { Memory, Request } from '../../protocol/command.js';
import { PRESS_BUFFERS } from '../../protocol/core-commands.js';
import { SensorError } from '../../protocol/error.js';
import type { Turn } from '../turns/turn.js';

/**
 * - `valid`: it holds what was last put there.
 * - `suspect`: it does, unless the module restarted unseen and it is now empty.
 * - `invalid`: it may hold anyone.
 */
type Trust = 'valid' | 'suspect' | 'invalid';

type Download = (turn: Turn) => Observable<never>;

interface Entry {
  trust: Trust;
  /** The command that filled it. */
  origin?: Request;
  /** Whether that command would give the same content again. */
  repeatable?: boolean;
  /** Sends the same bytes again, if it was filled from the host. */
  download?: Download;
  /** The image at the time that it became suspect. */
  imageThen?: Entry;
}

/** What the link can vouch for in the module's buffers, and how to fill each of them again. */
export class Buffers {
  readonly #entries = new Map<Memory, Entry>([
    ['image', { trust: 'valid' }],
    ...PRESS_BUFFERS.map((buffer): [Memory, Entry] => [buffer, { trust: 'valid' }]),
  ]);
  /** Whom a buffer is kept for. That outlasts filling it again with the same command. */
  readonly #owners = new Map<Memory, { readonly origin: Request | undefined; readonly owner: object }>();

  isValid(memory: Memory): boolean {
    return (this.#entries.get(memory)?.trust ?? 'valid') === 'valid';
  }

  /** Whether it holds the features of the present image. */
  holdsImage(memory: Memory): boolean {
    return this.isValid(memory) && this.#repeatable(memory)?.reads.includes('image') === true;
  }

  /** A suspect buffer that cannot be filled again may still be uploaded, because the upload shows whether it is empty. */
  isUsable(memory: Memory, { upload }: Request): boolean {
    const suspect = this.#entries.get(memory)?.trust === 'suspect';
    return this.isValid(memory) || (suspect && upload !== undefined && !this.#repeatable(memory));
  }

  filledBy(memory: Memory): Request | undefined {
    return this.#entries.get(memory)?.origin;
  }

  /** How to fill a buffer again. A download is not repeated for its own read-back, or for a write to the library. */
  refill(memory: Memory, { resend, upload }: Request): Request | Download | undefined {
    return this.#repeatable(memory) ?? (resend && !upload ? this.#entries.get(memory)?.download : undefined);
  }

  downloaded(memory: Memory, download: Download): void {
    const entry = this.#entries.get(memory);
    if (entry) entry.download = download;
  }

  ownerOf(memory: Memory): object | undefined {
    const { origin, owner } = this.#owners.get(memory) ?? {};
    return origin && origin === this.filledBy(memory) ? owner : undefined;
  }

  assign(memory: Memory, owner: object): void {
    this.#owners.set(memory, { origin: this.filledBy(memory), owner });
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
      for (const [memory, { imageThen }] of this.#entries)
        if (imageThen === this.#entries.get('image')) this.confirm(memory);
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
      entry.imageThen = this.#entries.get('image');
    }
  }

  /** After a stray, any OK may have been another command's. After a restart, nothing is left. */
  invalidateAll(): void {
    for (const entry of this.#entries.values()) entry.trust = 'invalid';
  }

  #repeatable(memory: Memory): Request | undefined {
    const entry = this.#entries.get(memory);
    return entry?.repeatable ? entry.origin : undefined;
  }
}

export function bufferLost(memory: Memory, confirmation?: number): SensorError {
  const name = memory === 'image' ? 'The image buffer' : `Buffer ${memory}`;
  const message = `${name} cannot be trusted: filling it failed, the module restarted, or a reply came out of step.`;
  return new SensorError('buffer-lost', message, { confirmation });
}
