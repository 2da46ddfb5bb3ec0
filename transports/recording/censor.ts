import { concatBytes, equalBytes } from '../../lib/protocol/bytes.js';
import { commands } from '../../lib/protocol/commands.js';
import { NOTEPAD_PAGES, PAGE_BYTES } from '../../lib/protocol/notepad.js';
import { DEFAULT_ADDRESS, encodePacket, type Packet } from '../../lib/protocol/packet.js';
import { ROWS } from './describe.js';
import type { Direction } from './format.js';
import { headersIn, isLinesOfText } from './noise.js';
import type { Piece } from './pieces.js';
import { holdsPassword, LONG, secretFrom } from './secrets.js';
import { CELL_BYTES, StandIns } from './stand-ins.js';

/** In the place of a byte that may not be shown. */
export const HIDDEN = -1;

/** For this long after the last sign of a secret, stray bytes may be a late or damaged copy of it. */
const WARY_MS = 60_000;
const POWER_ON_BYTES = 2;

const { upChar, downChar, readNotepad, readIndexTable } = commands;
/** The commands that draw no secret from a module. */
const HARMLESS = ROWS.filter((row) => !row.upload && row.opcode !== readNotepad.opcode).map(({ opcode }) => opcode);

/** Decides what a recording shows of each packet, and of the bytes between them. It must see them in their order. */
export class Censor {
  readonly #standIns = new StandIns();
  #command: Packet | undefined;
  #waryUntil = -Infinity;
  /** Until the module has answered, it may still be sending another program's image. */
  #answered = false;
  /** Whether the last piece was no packet, so that the next may be the rest of it. */
  #broken = { sent: false, received: false };
  /** The notepad pages that were seen last, and the numbers of those that were asked for in vain. */
  #pages: Uint8Array[] = [];
  readonly #owed = new Set<number | undefined>();

  opened(): void {
    this.#answered = false;
    this.#broken = { sent: false, received: false };
  }

  /** As many bytes as the piece has. */
  show({ bytes, packet }: Piece, direction: Direction, time: number): Iterable<number> {
    if (time >= this.#waryUntil) this.#owed.clear();
    const shown = packet ? this.#packet(packet, direction, time) : this.#noise(bytes, direction, time);
    this.#broken[direction] = !packet;
    return shown ?? bytes;
  }

  #packet(packet: Packet, direction: Direction, time: number): Uint8Array | undefined {
    const { type, payload } = packet;
    const from = secretFrom(packet);
    const secret = payload.subarray(from);
    if (type === 'command' && direction === 'sent') this.#ask(packet, time);
    if (type === 'reply' && this.#answer(packet, secret) === 'index') return undefined;
    if (secret.length === 0) return undefined;

    this.#waryUntil = time + WARY_MS;
    const isTemplate = from === 0 && (this.#asked(upChar) || this.#asked(downChar));
    const standIn =
      holdsPassword(packet) && secret.length <= PAGE_BYTES
        ? this.#standIns.scramble(secret)
        : this.#standIns.of(secret, isTemplate ? CELL_BYTES.template : CELL_BYTES.other);
    return encodePacket({ ...packet, payload: concatBytes([payload.subarray(0, from), standIn]) });
  }

  #ask(command: Packet, time: number): void {
    const [opcode = 0, page] = command.payload;
    this.#command = command;
    if (!HARMLESS.includes(opcode)) this.#waryUntil = time + WARY_MS;
    if (opcode === readNotepad.opcode) this.#owed.add(page);
  }

  /** A page of the index looks just like a late page of the notepad, and is shown only if it cannot be one. */
  #answer({ payload }: Packet, content: Uint8Array): 'index' | 'other' {
    this.#answered = true;
    const isPage = content.length === PAGE_BYTES;
    const isKnown = this.#pages.some((page) => equalBytes(page, content));
    if (this.#asked(readIndexTable) && isPage && !isKnown && this.#owed.size === 0) return 'index';
    if (!this.#asked(readNotepad)) return 'other';
    if (isPage || payload[0] !== 0) this.#owed.delete(this.#command?.payload[1]);
    if (isPage && !isKnown) this.#pages = [content, ...this.#pages.slice(0, 2 * NOTEPAD_PAGES)];
    return 'other';
  }

  #noise(bytes: Uint8Array, direction: Direction, time: number): number[] | undefined {
    const wary = direction === 'sent' || time < this.#waryUntil;
    if (!wary && this.#answered) return undefined;
    const isHarmless = bytes.length <= (wary ? POWER_ON_BYTES : LONG - 1) || isLinesOfText(bytes);
    if (isHarmless && !this.#broken[direction]) return undefined;
    if (time < this.#waryUntil && bytes.length >= LONG) this.#waryUntil = time + WARY_MS;
    const inHeader = headersIn(bytes, this.#command?.address ?? DEFAULT_ADDRESS);
    return Array.from(bytes, (byte, i) => (inHeader.has(i) ? byte : HIDDEN));
  }

  #asked({ opcode }: { readonly opcode: number }): boolean {
    return this.#command?.payload[0] === opcode;
  }
}
