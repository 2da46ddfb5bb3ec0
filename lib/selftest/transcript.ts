// What has crossed the line during a self-test. The link hides a module's quirks and the line's faults, and here they show.

import { tap, type Observable } from 'rxjs';
import { frames$, type Turn } from '../link/index.js';
import { monotonicNow } from '../protocol/clock.js';
import * as CODE from '../protocol/codes.js';
import type { CommandTraits } from '../protocol/command.js';
import { commands } from '../protocol/commands.js';
import type { Frame } from '../protocol/framing.js';

/** One command, and all that came before the next. */
export interface Exchange {
  readonly command: CommandTraits;
  /** With the opcode. */
  readonly payload: Uint8Array;
  /** Whether the command before it began a download. */
  readonly afterDownload: boolean;
  readonly replies: Uint8Array[];
  /** The sizes of the data packets. */
  readonly packets: number[];
  /** Whether the last of those was marked as the last. */
  ended: boolean;
  /** Whether anything came that was damaged, or from another address. */
  garbled: boolean;
  /** The milliseconds until the last reply, and the bytes outside any packet by then. */
  ms: number;
  noise: number;
}

/** The code that a command was answered with. */
export type Answer = number | 'silence';

const BY_OPCODE = new Map<number, CommandTraits>(Object.values(commands).map((command) => [command.opcode, command]));

export class Transcript {
  readonly exchanges: Exchange[] = [];
  #hear: ((frame: Frame) => void) | undefined;

  constructor(private readonly turn: Turn) {}

  /** Fills the transcript for as long as it is subscribed. */
  listen$(): Observable<unknown> {
    return frames$(this.turn).pipe(
      tap((frame) => (frame.type === 'command' ? this.#begin(frame.address, frame.payload) : this.#hear?.(frame))),
    );
  }

  /** The exchanges of one command, or of all, from an index on. */
  of({ opcode }: CommandTraits, from = 0): Exchange[] {
    return this.exchanges.slice(from).filter(({ command }) => command.opcode === opcode);
  }

  /** The last reply to a command. */
  lastReply(command: CommandTraits): Uint8Array | undefined {
    return this.of(command)
      .flatMap(({ replies }) => replies)
      .at(-1);
  }

  #begin(address: number, payload: Uint8Array): void {
    const { turn, exchanges } = this;
    const command = BY_OPCODE.get(payload[0] ?? 0);
    this.#hear = undefined;
    // Another flow may set the light meanwhile.
    if (!command) return;
    const last = exchanges.at(-1);
    const afterDownload = last?.command.download === true && answerOf(last) === CODE.ok;
    const [sentAt, counts] = [monotonicNow(turn.scheduler), turn.countFromNow()];
    const heard = { replies: [], packets: [], ended: false, garbled: false, ms: 0, noise: 0 };
    const exchange: Exchange = { command, payload, afterDownload, ...heard };
    exchanges.push(exchange);
    this.#hear = (frame) => {
      if (frame.type === 'damaged' || frame.address !== address) exchange.garbled = true;
      else if (frame.type === 'reply') {
        exchange.replies.push(frame.payload);
        exchange.ms = monotonicNow(turn.scheduler) - sentAt;
        exchange.noise = counts().noise;
      } else {
        exchange.packets.push(frame.payload.length);
        exchange.ended = frame.type === 'end';
      }
    };
  }
}

export function answerOf({ replies }: Exchange): Answer {
  return replies.at(-1)?.[0] ?? 'silence';
}

/** The bytes of an upload. */
export function lengthOf({ packets }: Exchange): number {
  return packets.reduce((sum, size) => sum + size, 0);
}

/** Whether an exchange began with the `01` that some modules send after a download. */
export function hasStrayAfterDownload({ afterDownload, replies }: Exchange): boolean {
  return afterDownload && replies.length === 2 && replies[0]?.[0] === CODE.packetError;
}

/** The most frequent value. */
export function usual<T>(values: readonly T[]): T | undefined {
  const counts = new Map<T, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort(([, a], [, b]) => b - a)[0]?.[0];
}
