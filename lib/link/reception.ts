import * as CODE from '../protocol/codes.js';
import type { Request } from '../protocol/command.js';
import { MAX_TRANSFER_BYTES } from '../protocol/layout.js';
import { SMALLEST_PACKET, type Packet } from '../protocol/packet.js';
import { MAX_TEMPLATE_BYTES } from '../protocol/template.js';
import type { Received, Waiting } from './line.js';
import { fits, hasShape } from './reply-shape.js';
import type { Timing } from './reply-times.js';

/** How long a reply that is probably not coming is still waited for. */
export const GRACE_MS = 100;
/** The same for a command whose usual time is not known yet. It outlasts a capture. */
const UNTIMED_GRACE_MS = 600;

/** What one exchange waits for. */
export interface Expectation {
  readonly request: Request;
  /** On a resend the line has just been checked, so noise around the reply no longer casts doubt on it. */
  readonly resent: boolean;
  /** A code that does not belong to the command, but that it got the last time too. */
  readonly oddCode: number | undefined;
  /** Whether the last reply was to another command. */
  readonly followsOther: boolean;
  readonly timing: (reply: Uint8Array, duplicate: boolean, elapsed: number) => Timing;
  /** How long to wait for another data packet after this many bytes. */
  readonly gap: (bytes: number) => number;
}

interface Reply {
  readonly payload: Uint8Array;
  readonly elapsed: number;
}

/** What one exchange has received so far. */
export interface Reception extends Waiting {
  readonly reply?: Reply;
  /** Another command's reply. */
  readonly stray?: Uint8Array;
  /** Whether something came that may have been a damaged reply. */
  readonly damaged: boolean;
  /** Whether a duplicate of the last reply came, of another shape than this command's. */
  readonly doubled: boolean;
  /** A reply that came too soon to be this command's, and whether it was a duplicate of the last. */
  readonly early?: Reply & { readonly duplicate: boolean; readonly reliable: boolean };
  readonly parts: readonly Uint8Array[];
  readonly bytes: number;
  readonly ended: boolean;
  readonly damagedData: boolean;
}

export function awaiting(ms: number): Reception {
  return {
    over: false,
    wait: { ms },
    reply: undefined,
    stray: undefined,
    early: undefined,
    damaged: false,
    doubled: false,
    parts: [],
    bytes: 0,
    ended: false,
    damagedData: false,
  };
}

/** Decides what a frame means to an exchange. */
export function receive(expected: Expectation, state: Reception, received: Received): Reception {
  const { frame } = received;
  switch (frame.type) {
    case 'damaged':
      return state.reply ? { ...state, damagedData: true } : receiveDamage(expected, state, frame.size);
    case 'reply':
      return receiveReply(expected, state, frame, received);
    default:
      return receiveData(expected, state, frame);
  }
}

/** An early reply that no other followed counts after all if it was no duplicate, and the time that it beat was only a guess. */
export function concluded(state: Reception): Reception {
  const { reply, early } = state;
  return reply || !early || early.duplicate || early.reliable ? state : { ...state, reply: early };
}

function receiveDamage({ request, resent }: Expectation, state: Reception, size: number): Reception {
  const couldBeReply = size === 1 || size === request.reply.size + 1;
  if (!couldBeReply || resent || state.damaged) return state;
  return { ...state, damaged: true, wait: { ms: GRACE_MS } };
}

function receiveReply(
  expected: Expectation,
  state: Reception,
  { payload }: Packet,
  { duplicate, elapsed }: Received,
): Reception {
  const { request } = expected;
  const code = payload[0] ?? 0;
  const plausible = fits(request, payload) || (hasShape(request, payload) && code === expected.oddCode);

  if (state.reply || !plausible) {
    if (duplicate) return { ...state, doubled: true };
    return {
      ...state,
      stray: state.stray ?? payload,
      wait: state.reply || state.stray ? state.wait : { ms: GRACE_MS },
    };
  }
  const { early: tooSoon, usual, reliable } = expected.timing(payload, duplicate, elapsed);
  const fillsBuffer = code === CODE.ok && request.writes.some((memory) => memory !== 'library');
  // A score that equals the count before it, or the other way round, is more likely the same reply again.
  const borrowed = duplicate && payload.length > 1 && expected.followsOther;
  if (borrowed || (tooSoon && (duplicate || fillsBuffer))) {
    // A real reply may still follow.
    const early = state.early ?? { payload, elapsed, duplicate, reliable };
    return {
      ...state,
      early,
      wait: { ms: Math.min(Math.max(reliable ? GRACE_MS : UNTIMED_GRACE_MS, 2 * usual), request.timeout) },
    };
  }
  const over = code !== CODE.ok || request.upload === undefined;
  const stray = state.stray ?? (state.early?.duplicate === false ? state.early.payload : undefined);
  return { ...state, reply: { payload, elapsed }, stray, over, wait: { ms: expected.gap(0) } };
}

function receiveData({ request, gap }: Expectation, state: Reception, { type, payload }: Packet): Reception {
  // Without a reply before it, data is an echo, a leftover, or the transfer of a lost reply: the resync drains that.
  if (!state.reply || request.upload === undefined) return state;
  const parts = [...state.parts, payload];
  const bytes = state.bytes + payload.length;
  const ended = type === 'end';
  const limit = request.upload === 'template' ? MAX_TEMPLATE_BYTES : MAX_TRANSFER_BYTES;
  const over = ended || bytes > limit || parts.length > limit / SMALLEST_PACKET + 1;
  return { ...state, parts, bytes, ended, over, wait: { ms: gap(bytes) } };
}
