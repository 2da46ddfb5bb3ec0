import type { Patch } from './build.js';

/** The SDK, less one of its defences. The chaos run must catch each. */
export const MUTANTS: Readonly<Record<string, readonly Patch[]>> = {
  'no checksum test': [
    {
      file: 'lib/protocol/framing.ts',
      from: '(((sums[end] ?? 0) - (sums[at + SUMMED_FROM] ?? 0)) & 0xffff) === wordAt(bytes, end)',
      to: 'true',
    },
  ],
  'no length test on replies': [
    {
      file: 'lib/link/exchange/reception.ts',
      from: 'if (!fits(request, reply) &&',
      to: 'if (!fits(request, shaped ? reply : new Uint8Array(request.reply.size + 1).fill(code)) &&',
    },
  ],
  'no length test on transfers': [
    {
      file: 'lib/link/commands/ask.ts',
      from: 'uploads.judge(',
      to: "((..._) => 'whole')(",
    },
  ],
  'no guard on slots during a job': [
    { file: 'lib/library/library.ts', from: 'every(Boolean)', to: 'every(() => true)' },
  ],
  'no pairing check after a match': [
    { file: 'lib/link/commands/ask.ts', from: 'withoutStray$(turn, provePairing$(turn))', to: 'of(true)' },
  ],
  // It still unlocks a module that has restarted, and follows a change of settings, so that only faults tell.
  'no ping after a fault': [
    {
      file: 'lib/link/link.ts',
      from: "this.#session?.order.lose(type === 'silence' || type === 'stray');",
      to: '',
    },
  ],
  'no ping between lookalike replies': [
    { file: 'lib/link/session/order.ts', from: 'if (!this.#last) return false;', to: 'return false;' },
  ],
  'no second look after a blind spell': [
    { file: 'lib/glass/searcher.ts', from: 'return glassOf(this.owner).blind &&', to: 'return false &&' },
  ],
  'no look at a slot after an outage': [
    { file: 'lib/library/identity.ts', from: 'if (replaces === true) return EMPTY;', to: 'return EMPTY;' },
  ],
};
