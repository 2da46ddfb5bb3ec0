import { createHash, timingSafeEqual } from 'node:crypto';
import { invalid } from '../../../lib/door/for-adapters.js';
import { Allowance } from './allowance.js';

/** Wrong guesses at once, and the milliseconds that earn another. */
const FROM_ONE = [20, 5000] as const;
const FROM_ALL = [100, 1000] as const;

/** `name` is what the user knows it as. */
export function checkPassword(password: string, name: string): void {
  const { length } = Array.from(password.trim());
  if (length < 12 || length > 256) throw invalid(`${name} must have 12 to 256 characters.`, 'Choose another.');
}

/** Checks guesses at the password, and slows down wrong ones. */
export class Password {
  readonly #digest: Buffer;
  readonly #all = new Allowance(...FROM_ALL);
  /** Only a wrong guess makes an entry, so `#all` limits their number. */
  readonly #clients = new Map<string, Allowance>();

  constructor(password: string) {
    this.#digest = digestOf(password);
  }

  /** While a client must wait, even the right password gives the seconds to wait, or guessing could go on. */
  check(client: string, guess: string): boolean | { readonly retryAfter: number } {
    const allowance = this.#clients.get(client) ?? new Allowance(...FROM_ONE);
    const waitMs = Math.max(allowance.waitMs, this.#all.waitMs);
    if (waitMs > 0) return { retryAfter: Math.ceil(waitMs / 1000) };
    if (timingSafeEqual(digestOf(guess), this.#digest)) return true;
    for (const [other, { isFull }] of this.#clients) if (isFull) this.#clients.delete(other);
    this.#clients.set(client, allowance);
    allowance.take();
    this.#all.take();
    return false;
  }
}

/** Digests have one length, so that of the password does not show either. */
function digestOf(text: string): Buffer {
  return createHash('sha256').update(text.trim().normalize()).digest();
}
