import * as E from '#either';
import { defer, map, type Observable } from 'rxjs';
import { orThrow } from '../protocol/check.js';
import { request, type Request } from '../protocol/command.js';
import { commands } from '../protocol/commands.js';
import { CODE } from '../protocol/confirmation.js';
import { MAX_PAYLOAD, wireTime } from '../protocol/packet.js';
import type { SystemParameters } from '../protocol/parameters.js';
import { fits, GRACE_MS } from './hearing.js';
import type { Heard, Listening } from './line.js';
import type { Link } from './link.js';
import type { Session } from './session.js';

const READ_SYS_PARA = orThrow(request(commands.readSysPara, {}));

/** What came of one ReadSysPara. */
export interface Fence extends Listening {
  /** The module's answer, and the address that it came from. */
  readonly answer?: { readonly address: number; readonly parameters: SystemParameters };
  /** The address of a module that asked for its password instead. */
  readonly lockedAt?: number;
  /** The code of any other reply. */
  readonly otherCode?: number;
  readonly owed: Request | undefined;
  readonly extra?: 'copy' | 'stray';
  /** When the last data packet came that it waited out, in milliseconds from the command. */
  readonly drainedAt?: number;
}

/**
 * Sends ReadSysPara and discards everything up to its reply, which no other reply resembles. It waits `ms`,
 * and for up to `drainMs` while data packets keep coming.
 */
export function fence$(link: Link, session: Session, address: number, ms: number, drainMs = 0): Observable<Fence> {
  return defer(() => {
    const { line, owed } = session;
    const start: Fence = { over: false, wait: { ms: ms + wireTime(line.baudRate, 1, 17) }, owed };
    const gap = ms + wireTime(line.baudRate, MAX_PAYLOAD);
    line.excuse = undefined;
    return line.converse$(address, READ_SYS_PARA, start, (state, heard) => hear(state, heard, gap, drainMs));
  }).pipe(
    map((fence) => {
      session.owed = fence.owed;
      if (fence.extra) link.extraReply(fence.extra);
      return fence;
    }),
  );
}

export function isFenceReply(payload: Uint8Array): boolean {
  return payload[0] === CODE.ok && payload.length === READ_SYS_PARA.reply.size + 1;
}

function hear(state: Fence, { frame, copy, elapsed }: Heard, gap: number, drainMs: number): Fence {
  if (frame.type === 'damaged') return state;
  if (frame.type !== 'reply') {
    // The module cannot listen until it has finished a transfer, perhaps one that another program asked for.
    return elapsed >= 0 && elapsed < drainMs ? { ...state, drainedAt: elapsed, wait: { ms: gap } } : state;
  }

  const { address, payload } = frame;
  const code = payload[0] ?? 0;
  const parameters = isFenceReply(payload) ? READ_SYS_PARA.reply.decode(payload.subarray(1)) : undefined;
  if (parameters && E.isRight(parameters))
    return { ...state, over: true, answer: { address, parameters: parameters.right } };
  if (code === CODE.locked) return { ...state, over: true, lockedAt: address };
  if (code === CODE.packetError) {
    return {
      ...state,
      otherCode: code,
      wait: state.otherCode === undefined ? { ms: Math.min(gap, 3 * GRACE_MS) } : state.wait,
    };
  }
  if (state.owed && fits(state.owed, payload)) return { ...state, owed: undefined };
  return { ...state, otherCode: code, extra: copy ? (state.extra ?? 'copy') : 'stray' };
}
