import * as E from '#either';
import { defer, tap, type Observable } from 'rxjs';
import { orThrow } from '../protocol/check.js';
import * as CODE from '../protocol/codes.js';
import { request, type Request } from '../protocol/command.js';
import { core } from '../protocol/core-commands.js';
import { MAX_PAYLOAD, wireTime } from '../protocol/packet.js';
import type { SystemParameters } from '../protocol/parameters.js';
import type { Received, Waiting } from './line.js';
import type { Link } from './link.js';
import { GRACE_MS } from './reception.js';
import { fits, isPingReply } from './reply-shape.js';
import type { Session } from './session.js';
import type { Sync } from './sync.js';

const READ_SYS_PARA = orThrow(request(core.readSysPara, {}));
/** What to ping a module with that ignores ReadSysPara, in order. */
export const PINGS: readonly Request[] = [
  READ_SYS_PARA,
  orThrow(request(core.templeteNum, {})),
  orThrow(request(core.genImg, {})),
];
/** Replies that never stop must not keep a ping waiting. */
const MAX_REPLIES = 10;

/** What came of one ping. */
export interface Ping extends Waiting {
  /** The module's answer, and the address that it came from. */
  readonly answer?: { readonly address: number; readonly parameters: SystemParameters };
  /** The address of a module that asked for its password instead. */
  readonly lockedAt?: number;
  /** With `quietMs`, the address of any other reply that fits the ping, if nothing came after it. */
  readonly lastReplyFrom?: number;
  /** The code of any other reply, and how many such there were. */
  readonly otherCode?: number;
  readonly others: number;
  readonly extra?: 'duplicate' | 'stray';
  /** When the last data packet came that it waited out, in milliseconds from the command. */
  readonly drainedAt?: number;
}

interface PingOptions {
  readonly address: number;
  readonly waitMs: number;
  /** For how long it goes on waiting while data packets keep coming. */
  readonly drainMs?: number;
  readonly command?: Request;
  /** For a module without ReadSysPara. No other reply is unique, so one counts only if this much quiet follows it. */
  readonly quietMs?: number;
}

/** Sends ReadSysPara and discards everything up to its reply, which no other reply resembles. */
export function ping$(link: Link, { line, sync }: Session, options: PingOptions): Observable<Ping> {
  const { address, waitMs, command = READ_SYS_PARA } = options;
  return defer(() => {
    const start: Ping = { over: false, others: 0, wait: { ms: waitMs + wireTime(line.baudRate, 1, 17) } };
    const gap = waitMs + wireTime(line.baudRate, MAX_PAYLOAD);
    sync.pingSent();
    link.buffers.begin(command);
    return line.transact$(address, command, start, (state, received) => receive(state, received, sync, gap, options));
  }).pipe(tap(({ extra }) => extra && link.extraReply(extra)));
}

function receive(
  state: Ping,
  { frame, duplicate, elapsed }: Received,
  sync: Sync,
  gap: number,
  options: PingOptions,
): Ping {
  const { drainMs = 0, command = READ_SYS_PARA, quietMs } = options;
  if (frame.type === 'damaged') return state;
  if (frame.type !== 'reply') {
    // The module cannot listen until it has finished a transfer, perhaps one that another program asked for.
    const draining = elapsed >= 0 && elapsed < drainMs;
    return draining ? { ...state, lastReplyFrom: undefined, drainedAt: elapsed, wait: { ms: gap } } : state;
  }

  const { address, payload } = frame;
  const code = payload[0] ?? 0;
  const parameters = isPingReply(payload) ? READ_SYS_PARA.reply.decode(payload.subarray(1)) : undefined;
  if (parameters && E.isRight(parameters))
    return { ...state, over: true, answer: { address, parameters: parameters.right } };
  if (code === CODE.locked) return { ...state, over: true, lockedAt: address };
  if (code !== CODE.packetError && sync.takeLateReply(payload)) return { ...state, lastReplyFrom: undefined };

  const next = { ...state, lastReplyFrom: undefined, otherCode: code, others: state.others + 1 };
  if (quietMs !== undefined && code !== CODE.wrongAddress && fits(command, payload)) {
    return next.others > MAX_REPLIES ? next : { ...next, lastReplyFrom: address, wait: { ms: quietMs } };
  }
  if (code !== CODE.packetError) return { ...next, extra: duplicate ? (state.extra ?? 'duplicate') : 'stray' };
  return state.others === 0 ? { ...next, wait: { ms: Math.min(gap, 3 * GRACE_MS) } } : next;
}

/** The code with which a module has refused every one of these pings, once each. */
export function steadyRefusal(pings: readonly Ping[]): number | undefined {
  const code = pings[0]?.otherCode;
  const steady = pings.every(({ otherCode, others }) => otherCode === code && others === 1);
  return steady && code !== CODE.wrongAddress ? code : undefined;
}
