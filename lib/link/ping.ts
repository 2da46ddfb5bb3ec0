import * as E from '#either';
import { defer, tap, type Observable } from 'rxjs';
import { orThrow } from '../protocol/check.js';
import { request } from '../protocol/command.js';
import { commands } from '../protocol/commands.js';
import { CODE } from '../protocol/confirmation.js';
import { MAX_PAYLOAD, wireTime } from '../protocol/packet.js';
import type { SystemParameters } from '../protocol/parameters.js';
import type { Received, Waiting } from './line.js';
import type { Link } from './link.js';
import { GRACE_MS } from './reception.js';
import { isPingReply } from './reply-shape.js';
import type { Session } from './session.js';
import type { Sync } from './sync.js';

const READ_SYS_PARA = orThrow(request(commands.readSysPara, {}));

/** What came of one ping. */
export interface Ping extends Waiting {
  /** The module's answer, and the address that it came from. */
  readonly answer?: { readonly address: number; readonly parameters: SystemParameters };
  /** The address of a module that asked for its password instead. */
  readonly lockedAt?: number;
  /** The code of any other reply. */
  readonly otherCode?: number;
  readonly extra?: 'duplicate' | 'stray';
  /** When the last data packet came that it waited out, in milliseconds from the command. */
  readonly drainedAt?: number;
}

/**
 * Sends ReadSysPara and discards everything up to its reply, which no other reply resembles. It waits `ms`,
 * and for up to `drainMs` while data packets keep coming.
 */
export function ping$(link: Link, session: Session, address: number, ms: number, drainMs = 0): Observable<Ping> {
  return defer(() => {
    const { line, sync } = session;
    const start: Ping = { over: false, wait: { ms: ms + wireTime(line.baudRate, 1, 17) } };
    const gap = ms + wireTime(line.baudRate, MAX_PAYLOAD);
    sync.pingSent();
    return line.transact$(address, READ_SYS_PARA, start, (state, received) =>
      receive(state, received, sync, gap, drainMs),
    );
  }).pipe(tap(({ extra }) => extra && link.extraReply(extra)));
}

function receive(state: Ping, { frame, duplicate, elapsed }: Received, sync: Sync, gap: number, drainMs: number): Ping {
  if (frame.type === 'damaged') return state;
  if (frame.type !== 'reply') {
    // The module cannot listen until it has finished a transfer, perhaps one that another program asked for.
    return elapsed >= 0 && elapsed < drainMs ? { ...state, drainedAt: elapsed, wait: { ms: gap } } : state;
  }

  const { address, payload } = frame;
  const code = payload[0] ?? 0;
  const parameters = isPingReply(payload) ? READ_SYS_PARA.reply.decode(payload.subarray(1)) : undefined;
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
  if (sync.takeLateReply(payload)) return state;
  return { ...state, otherCode: code, extra: duplicate ? (state.extra ?? 'duplicate') : 'stray' };
}
