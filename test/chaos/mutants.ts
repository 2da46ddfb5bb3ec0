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
      file: 'lib/link/reply-shape.ts',
      from: 'payload.length === reply.size + 1 || (payload.length === 1 && payload[0] !== CODE.ok)',
      to: 'true',
    },
  ],
  'no length test on transfers': [
    {
      file: 'lib/link/ask.ts',
      from: 'uploads.judge(',
      to: "((..._) => 'whole')(",
    },
  ],
  'no guard on slots during a job': [
    { file: 'lib/library/guards.ts', from: 'every(Boolean)', to: 'every(() => true)' },
  ],
  'no pairing check after a match': [
    { file: 'lib/link/ask.ts', from: '    proveModule$(turn),\n    defer(', to: '    defer(' },
  ],
  // It still unlocks a module that has restarted, and follows a change of settings, so that only faults tell.
  'no resynchronisation': [
    {
      file: 'lib/link/link.ts',
      from: 'lineFault(): void {\n    this.#session?.sync.lose();',
      to: 'lineFault(): void {',
    },
    {
      file: 'lib/link/link.ts',
      from: 'this.counters.add(`${kind}s`);\n    this.#session?.sync.lose();',
      to: 'this.counters.add(`${kind}s`);',
    },
    { file: 'lib/link/exchange.ts', from: 'if (reception.damaged) sync.lose();', to: '' },
  ],
};
