import { hexToBytes } from '@noble/hashes/utils.js';
import { concatBytes } from '../../lib/protocol/bytes.js';
import type { Packet } from '../../lib/protocol/packet.js';
import { cut } from './pieces.js';
import { damaged, entriesOf, type Numbered, type Recording } from './read.js';

/** One try to open the port, and all that followed until the next. */
export interface Session {
  readonly opening: Extract<Numbered, { type: 'open' | 'not-opened' }>;
  readonly entries: Numbered[];
}

/** The sessions whose start the recording has. */
export function sessionsOf(recording: Recording): Session[] {
  const sessions: Session[] = [];
  let isCut = false;
  for (const entry of entriesOf(recording)) {
    if (entry.type === 'open' || entry.type === 'not-opened') sessions.push({ opening: entry, entries: [] });
    else if (sessions.length === 0) isCut ||= entry.type !== 'start';
    else sessions.at(-1)?.entries.push(entry);
  }
  if (sessions.length > 0) return sessions;
  throw isCut
    ? damaged(
        'The recording cannot be replayed: only its end was kept, and the port is not opened in that part.',
        '`r301t decode` can still show it.',
      )
    : damaged('The recording is empty: the port was never opened.', 'Record a command that uses the module.');
}

/** All that the module sent in one session, to be read chunk by chunk. */
export class Tape {
  readonly #bytes: Uint8Array;
  /** The packets that have not begun yet, the last first. */
  readonly #packets: { readonly at: number; readonly packet: Packet }[];
  #at = 0;

  constructor(entries: readonly Numbered[]) {
    this.#bytes = concatBytes(entries.flatMap((entry) => (entry.type === 'received' ? hexToBytes(entry.bytes) : [])));
    this.#packets = cut(this.#bytes, 'end')
      .pieces.flatMap(({ bytes, packet }) => (packet ? { at: bytes.byteOffset, packet } : []))
      .reverse();
  }

  /** The next bytes. Each packet goes through `rewrite` as it begins. */
  read(length: number, rewrite: (packet: Packet) => Uint8Array): Uint8Array {
    const end = this.#at + length;
    for (let next = this.#packets.at(-1); next && next.at < end; next = this.#packets.at(-1)) {
      this.#bytes.set(rewrite(next.packet), next.at);
      this.#packets.pop();
    }
    return this.#bytes.slice(this.#at, (this.#at = end));
  }
}
