import type { Request } from '../protocol/command.js';
import { CODE, isForeign } from '../protocol/confirmation.js';
import { MAX_TRANSFER_BYTES } from '../protocol/layout.js';
import { SMALLEST_PACKET, type Packet } from '../protocol/packet.js';
import { MAX_TEMPLATE_BYTES } from '../protocol/template.js';
import type { Heard, Listening } from './line.js';
import type { Timing } from './pace.js';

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
  readonly timing: (reply: Uint8Array, copy: boolean, elapsed: number) => Timing;
  /** How long to wait for another data packet after this many bytes. */
  readonly gap: (received: number) => number;
}

interface Reply {
  readonly payload: Uint8Array;
  readonly elapsed: number;
}

/** What one exchange has heard so far. */
export interface Hearing extends Listening {
  readonly reply?: Reply;
  /** Another command's reply. */
  readonly stray?: Uint8Array;
  /** Whether something came that may have been a damaged reply. */
  readonly damaged: boolean;
  /** Whether a copy of the last reply came, of another shape than this command's. */
  readonly doubled: boolean;
  /** A reply that came too soon to be this command's, and whether it was a copy of the last. */
  readonly hasty?: Reply & { readonly copy: boolean; readonly settled: boolean };
  readonly parts: readonly Uint8Array[];
  readonly received: number;
  readonly ended: boolean;
  readonly damagedData: boolean;
}

export function awaiting(ms: number): Hearing {
  return {
    over: false,
    wait: { ms },
    reply: undefined,
    stray: undefined,
    hasty: undefined,
    damaged: false,
    doubled: false,
    parts: [],
    received: 0,
    ended: false,
    damagedData: false,
  };
}

/** Whether a reply has the shape of this command's. A refusal may carry its code alone. */
export function hasShape({ reply }: Request, payload: Uint8Array): boolean {
  return payload.length === reply.size + 1 || (payload.length === 1 && payload[0] !== CODE.ok);
}

export function fits(request: Request, payload: Uint8Array): boolean {
  return hasShape(request, payload) && !isForeign(payload[0] ?? 0, request.opcode);
}

/** Decides what a frame means to an exchange. */
export function hear(expected: Expectation, state: Hearing, heard: Heard): Hearing {
  const { frame } = heard;
  switch (frame.type) {
    case 'damaged':
      return state.reply ? { ...state, damagedData: true } : hearDamage(expected, state, frame.size);
    case 'reply':
      return hearReply(expected, state, frame, heard);
    default:
      return hearData(expected, state, frame);
  }
}

/** A hasty reply that no other followed counts after all if it was no copy, and the time that it beat was only a guess. */
export function concluded(state: Hearing): Hearing {
  const { reply, hasty } = state;
  return reply || !hasty || hasty.copy || hasty.settled ? state : { ...state, reply: hasty };
}

function hearDamage({ request, resent }: Expectation, state: Hearing, size: number): Hearing {
  const couldBeReply = size === 1 || size === request.reply.size + 1;
  if (!couldBeReply || resent || state.damaged) return state;
  return { ...state, damaged: true, wait: { ms: GRACE_MS } };
}

function hearReply(expected: Expectation, state: Hearing, { payload }: Packet, { copy, elapsed }: Heard): Hearing {
  const { request } = expected;
  const code = payload[0] ?? 0;
  const plausible = fits(request, payload) || (hasShape(request, payload) && code === expected.oddCode);

  if (state.reply || !plausible) {
    if (copy) return { ...state, doubled: true };
    return {
      ...state,
      stray: state.stray ?? payload,
      wait: state.reply || state.stray ? state.wait : { ms: GRACE_MS },
    };
  }
  const { hasty: tooSoon, usual, settled } = expected.timing(payload, copy, elapsed);
  const fillsBuffer = code === CODE.ok && request.writes.some((memory) => memory !== 'library');
  // A score that equals the count before it, or the other way round, is more likely the same reply again.
  const borrowed = copy && payload.length > 1 && expected.followsOther;
  if (borrowed || (tooSoon && (copy || fillsBuffer))) {
    // A real reply may still follow.
    const hasty = state.hasty ?? { payload, elapsed, copy, settled };
    return {
      ...state,
      hasty,
      wait: { ms: Math.min(Math.max(settled ? GRACE_MS : UNTIMED_GRACE_MS, 2 * usual), request.timeout) },
    };
  }
  const over = code !== CODE.ok || request.upload === undefined;
  const stray = state.stray ?? (state.hasty?.copy === false ? state.hasty.payload : undefined);
  return { ...state, reply: { payload, elapsed }, stray, over, wait: { ms: expected.gap(0) } };
}

function hearData({ request, gap }: Expectation, state: Hearing, { type, payload }: Packet): Hearing {
  // Without a reply before it, data is an echo, a leftover, or the transfer of a lost reply: the resync drains that.
  if (!state.reply || request.upload === undefined) return state;
  const parts = [...state.parts, payload];
  const received = state.received + payload.length;
  const ended = type === 'end';
  const limit = request.upload === 'template' ? MAX_TEMPLATE_BYTES : MAX_TRANSFER_BYTES;
  const over = ended || received > limit || parts.length > limit / SMALLEST_PACKET + 1;
  return { ...state, parts, received, ended, over, wait: { ms: gap(received) } };
}
