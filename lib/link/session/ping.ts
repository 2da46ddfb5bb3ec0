import * as E from '#either';
import { defer, type Observable } from 'rxjs';
import { orThrow } from '../../protocol/check.js';
import * as CODE from '../../protocol/codes.js';
import { request, type Request } from '../../protocol/command.js';
import { core } from '../../protocol/core-commands.js';
import { MAX_PAYLOAD, wireTime } from '../../protocol/packet.js';
import type { SystemParameters } from '../../protocol/parameters.js';
import { fits, isPingReply } from '../exchange/reply-shape.js';
import { WAIT_MS } from '../limits.js';
import type { Received, Wait } from '../line/line.js';
import type { Link } from '../link.js';
import type { Session } from './session.js';

export const READ_SYS_PARA = orThrow(request(core.readSysPara, {}));
/** What to ping a module with, in order, if it may ignore ReadSysPara. */
export const MARKERS: readonly Request[] = [
  READ_SYS_PARA,
  orThrow(request(core.templeteNum, {})),
  orThrow(request(core.genImg, {})),
];
/** Replies that never stop must not keep a ping waiting. */
const MAX_REPLIES = 10;

/** What came of one ping. */
export interface Ping {
  readonly wait?: Wait | undefined;
  /** The address of the module that answered: with its parameters, by asking for its password, or with neither. */
  readonly from?: number | undefined;
  readonly parameters?: SystemParameters;
  readonly locked?: boolean;
  /** The code of any other reply, and how many such there were. */
  readonly otherCode?: number;
  readonly others: number;
  /** When the last data packet came that it waited out, in milliseconds from the command. */
  readonly drainedAt?: number;
}

interface PingOptions {
  readonly address: number;
  readonly waitMs: number;
  /** For how long it goes on waiting while data packets keep coming. */
  readonly drainMs?: number;
  readonly marker?: Request;
  /** For a module without ReadSysPara. No other reply is unique, so one counts only after this long a quiet. */
  readonly quiet?: ((duplicate: boolean, code: number) => number) | undefined;
}

/** Sends ReadSysPara and discards everything up to its reply, which no other reply resembles. */
export function ping$(
  link: Link,
  { line, order, support, uploads, pace }: Session,
  options: PingOptions,
): Observable<Ping> {
  const { address, waitMs, drainMs = 0, marker = READ_SYS_PARA, quiet } = options;
  const receive = (state: Ping, { frame, duplicate, elapsed }: Received): Ping => {
    const gap = waitMs + wireTime(line.baudRate, MAX_PAYLOAD);
    if (frame.type === 'damaged' && !uploads.mayGoOn) return state;
    // The module cannot listen until it has finished a transfer, perhaps one that another program asked for.
    if (frame.type !== 'reply')
      return elapsed < drainMs ? { ...state, from: undefined, drainedAt: elapsed, wait: { ms: gap } } : state;

    const { address: from, payload } = frame;
    const code = payload[0] ?? 0;
    if (line.kind === 'network' && order.inStep && !duplicate && fits(marker, payload)) pace.recordRoundTrip(elapsed);
    const parameters = isPingReply(payload) ? READ_SYS_PARA.reply.decode(payload.subarray(1)) : undefined;
    // One ping's reply is like another's, so after a stall only a quiet line shows that this was the last.
    const wait = order.mayLag && elapsed < drainMs ? { ms: WAIT_MS.grace } : undefined;
    if (parameters && E.isRight(parameters)) return { others: state.others, from, parameters: parameters.right, wait };
    if (code === CODE.locked) return { others: state.others, from, locked: true };
    const late = code !== CODE.packetError && order.takeLateReply(payload);
    if (late) {
      if (late.timedOut) support.answeredLate(late.request.opcode);
      return { ...state, from: undefined };
    }

    const next = { ...state, from: undefined, otherCode: code, others: state.others + 1 };
    if (quiet && code !== CODE.wrongAddress && fits(marker, payload))
      return next.others > MAX_REPLIES ? next : { ...next, from, wait: { ms: quiet(duplicate, code) } };
    if (code !== CODE.packetError && !duplicate) link.fault('stray');
    return code === CODE.packetError && state.others === 0
      ? { ...next, wait: { ms: Math.min(gap, 3 * WAIT_MS.grace) } }
      : next;
  };
  return defer(() => {
    link.buffers.begin(marker);
    return line.transact$(
      address,
      marker,
      { others: 0, wait: { ms: waitMs + wireTime(line.baudRate, 1, 17) } },
      receive,
    );
  });
}

/** The code with which a module has refused every one of these pings since it could first hear, once each. */
export function steadyRefusal(all: readonly Ping[]): number | undefined {
  const pings = all.slice(all.findIndex(({ others }) => others > 0));
  const code = pings[1]?.otherCode;
  const steady = pings.every(({ otherCode, others }) => otherCode === code && others === 1);
  return steady && code !== CODE.wrongAddress ? code : undefined;
}
