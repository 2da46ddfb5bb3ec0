import { concatBytes, equalBytes, viewOf } from '../../lib/protocol/bytes.js';
import * as CODE from '../../lib/protocol/codes.js';
import { commands } from '../../lib/protocol/commands.js';
import { PAGE_BYTES } from '../../lib/protocol/notepad.js';
import { DEFAULT_ADDRESS, encodePacket, type Packet } from '../../lib/protocol/packet.js';
import { rowOf } from './describe.js';
import type { Direction } from './format.js';
import { headersIn, isLinesOfText, isPowerOn } from './noise.js';
import type { Piece } from './pieces.js';
import { holdsPassword, LONG, secretFrom } from './secrets.js';
import { CELL_BYTES, StandIns } from './stand-ins.js';

/** In the place of a byte that may not be shown. */
export const HIDDEN = -1;

/** For this long after the last sign of a secret, stray bytes may be a late or damaged copy of it. */
const WARY_MS = 60_000;
/** Enough for the whole notepad, the index and the pings between. */
const REPLIES_KEPT = 64;

const { upChar, downChar, readNotepad, readIndexTable } = commands;

/** Decides what a recording shows of each packet, and of the bytes between them. It must see them in their order. */
export class Censor {
  readonly #standIns = new StandIns();
  #command: Packet | undefined;
  #waryUntil = -Infinity;
  /** Until the module has answered, it may still be sending another program's image. */
  #answered = false;
  /** Whether the last piece was no packet, so that the next may be the rest of it. */
  #broken = { sent: false, received: false };
  /** The last long replies, so that a late copy is treated like the first. */
  #replies: { readonly content: Uint8Array; readonly isPlain: boolean }[] = [];
  /** The notepad pages that were asked for, and have not come. */
  readonly #owed = new Set<number | undefined>();
  /** Whether another command has had its reply since the last of them. */
  #inStep = true;

  opened(): void {
    this.#answered = false;
    this.#broken = { sent: false, received: false };
  }

  /** As many bytes as the piece has. It may have been held for long, but did not begin before `since`. */
  show({ bytes, packet }: Piece, direction: Direction, since: number, now: number): Iterable<number> {
    const wary = since < this.#waryUntil;
    if (!wary) this.#owed.clear();
    // The rest of a transfer may be damaged too.
    else if (!packet && bytes.length >= LONG && !isLinesOfText(bytes)) this.#waryUntil = now + WARY_MS;
    const shown = packet
      ? this.#packet(packet, direction, now)
      : this.#noise(bytes, direction, wary || direction === 'sent');
    this.#broken[direction] = !packet;
    return shown ?? bytes;
  }

  #packet(packet: Packet, direction: Direction, time: number): Uint8Array | undefined {
    const { type, payload } = packet;
    const from = secretFrom(packet);
    const secret = payload.subarray(from);
    if (type === 'command' && direction === 'sent') this.#ask(packet, time);
    if (type === 'reply' && this.#isPlain(packet, secret)) return undefined;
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
    const [opcode, page] = command.payload;
    this.#command = command;
    if (!this.#isHarmless()) this.#waryUntil = time + WARY_MS;
    if (opcode !== readNotepad.opcode) return;
    this.#owed.add(page);
    this.#inStep = false;
  }

  /** Whether a reply can be no secret. A late page of the notepad looks just like a page of the index. */
  #isPlain({ address, payload }: Packet, content: Uint8Array): boolean {
    const isPage = content.length === PAGE_BYTES;
    const mayBeLate = !this.#answered || (this.#owed.size > 0 && !(this.#inStep && this.#asked(readIndexTable)));
    this.#answered = true;
    if (!this.#asked(readNotepad)) this.#inStep ||= !isPage || areParameters(content, address);
    else if (isPage || payload[0] !== CODE.ok) this.#owed.delete(this.#command?.payload[1]);
    if (content.length === 0) return true;
    const known = this.#replies.find((reply) => equalBytes(reply.content, content));
    if (known) return known.isPlain;
    const isPlain = this.#isHarmless() && (!isPage || !mayBeLate || areParameters(content, address));
    this.#replies = [{ content, isPlain }, ...this.#replies.slice(0, REPLIES_KEPT)];
    return isPlain;
  }

  #isHarmless(): boolean {
    const row = rowOf(this.#command?.payload[0]);
    return row !== undefined && !row.upload && !this.#asked(readNotepad);
  }

  #noise(bytes: Uint8Array, direction: Direction, wary: boolean): number[] | undefined {
    if (!wary && this.#answered) return undefined;
    const isHarmless =
      (wary ? isPowerOn(bytes) : bytes.length < LONG) || (isLinesOfText(bytes) && this.#owed.size === 0);
    if (isHarmless && !this.#broken[direction]) return undefined;
    const inHeader = headersIn(bytes, this.#command?.address ?? DEFAULT_ADDRESS);
    return Array.from(bytes, (byte, i) => (inHeader.has(i) ? byte : HIDDEN));
  }

  #asked({ opcode }: { readonly opcode: number }): boolean {
    return this.#command?.payload[0] === opcode;
  }
}

/** Some modules make ReadSysPara's reply as long as a page. It then has their address, and two small codes. */
function areParameters(content: Uint8Array, address: number): boolean {
  return viewOf(content).getUint32(8) === address && content[12] === 0 && content[14] === 0;
}
