/** A seeded stream of numbers: four words of state, so that two names all but never share a stream. */
export class Random {
  #a = 0x243f6a88;
  #b = 0x13198a2e;
  #c = 0x299f31d0;
  #counter = 1;

  constructor(seed: string | Uint32Array) {
    for (const word of typeof seed === 'string' ? Array.from(seed, (letter) => letter.codePointAt(0) ?? 0) : seed) {
      this.#a ^= scramble(word);
      this.word();
    }
    for (let i = 0; i < 12; i++) this.word();
  }

  /** 32 bits, by the Small Fast Counting generator. */
  word(): number {
    const word = (this.#a + this.#b + this.#counter++) | 0;
    this.#a = this.#b ^ (this.#b >>> 9);
    this.#b = (this.#c + (this.#c << 3)) | 0;
    this.#c = (((this.#c << 21) | (this.#c >>> 11)) + word) | 0;
    return word >>> 0;
  }

  /** From `min` up to but not including `max`. */
  between(min: number, max: number): number {
    return min + (this.word() / 2 ** 32) * (max - min);
  }

  /** From `min` to `max`, both included. */
  integer(min: number, max: number): number {
    return Math.floor(this.between(min, max + 1));
  }

  chance(probability: number): boolean {
    return this.between(0, 1) < probability;
  }

  pick<T>(choices: readonly [T, ...T[]]): T {
    return choices[this.integer(0, choices.length - 1)] ?? choices[0];
  }

  bytes(length: number): Uint8Array {
    const bytes = new Uint8Array(length);
    for (let i = 0; i < length; i++) bytes[i] = this.word();
    return bytes;
  }
}

/** Spreads every bit of a word over all 32. */
export function scramble(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return (twice ^ (twice >>> 16)) >>> 0;
}
