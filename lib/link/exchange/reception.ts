import * as CODE from '../../protocol/codes.js';
import type { Request } from '../../protocol/command.js';
import { MAX_TRANSFER_BYTES } from '../../protocol/layout.js';
import { SMALLEST_PACKET, type Packet } from '../../protocol/packet.js';
import { MAX_TEMPLATE_BYTES } from '../../protocol/template.js';
import { WAIT_MS } from '../limits.js';
import type { Received, Wait } from '../line/line.js';
import { fits, hasShape } from './reply-shape.js';

/** The module's answer, with what it has uploaded. */
interface Content {
  readonly reply: Uint8Array;
  readonly parts: readonly Uint8Array[];
  readonly bytes: number;
  readonly damagedData: boolean;
}

export interface Answered extends Content {
  readonly type: 'answered';
  /** Whether an upload had its end packet. */
  readonly ended: boolean;
}

/** An exchange that left the link out of step. The command may or may not have run. */
export interface Fault {
  readonly type: 'silence' | 'garbled' | 'early' | 'stray' | 'rejected' | 'locked' | 'power-on';
  /** The code of a reply that had the right shape, and was not believed. */
  readonly oddCode?: number;
  /** The bytes after the code of a reply that had the wrong size. */
  readonly oddSize?: number;
  /** The verdict that a power-on byte has cast doubt on. */
  readonly reply?: Uint8Array;
}

/** The states of one exchange. It is over in those that have no `wait`. */
export type Reception =
  | (Pick<Fault, 'oddCode' | 'oddSize'> & { readonly type: 'awaiting-reply' | 'after-damage'; readonly wait: Wait })
  | (Content & { readonly type: 'receiving-data'; readonly wait: Wait })
  | Answered
  | Fault;

/** What one exchange waits for. */
export interface Expectation {
  readonly request: Request;
  /** How the last try failed. What happens again after a ping is the module's own doing, and is believed. */
  readonly after: Fault | undefined;
  /** Whether a copy of the last reply would be a ping's, and so cannot be told from this command's by a ping. */
  readonly afterPing: boolean;
  readonly isEarly: (elapsed: number) => boolean;
  /** How long to wait for another data packet after this many bytes. */
  readonly gap: (bytes: number) => Wait;
}

/** Decides what a frame means to an exchange. */
export function receive(expected: Expectation, state: Reception, received: Received): Reception {
  const { frame, duplicate } = received;
  if (state.type === 'receiving-data') {
    if (frame.type === 'damaged') return { ...state, damagedData: true };
    if (frame.type === 'reply') return duplicate ? state : { type: 'stray' };
    return receiveData(expected, state, frame);
  }
  if (frame.type === 'reply' && state.type !== 'answered')
    return receiveReply(expected, state, frame.payload, received);
  // Without a reply before it, data is an echo, a leftover, or the transfer of a lost reply: the next ping drains that.
  const couldBeReply = frame.type === 'damaged' && [1, expected.request.reply.size + 1].includes(frame.size);
  return couldBeReply && !expected.after && state.type === 'awaiting-reply'
    ? { type: 'after-damage', wait: { ms: WAIT_MS.grace } }
    : state;
}

/** What an exchange comes to when nothing more arrives. */
export function concluded(state: Reception): Answered | Fault {
  if (!('wait' in state)) return state;
  if (state.type === 'receiving-data') return answered(state, false);
  return {
    type: state.type === 'after-damage' ? 'garbled' : 'silence',
    oddCode: state.oddCode,
    oddSize: state.oddSize,
  };
}

function receiveReply(
  { request, after, afterPing, isEarly, gap }: Expectation,
  state: Exclude<Reception, Answered | { type: 'receiving-data' }>,
  reply: Uint8Array,
  { duplicate, elapsed }: Received,
): Reception {
  const [code] = reply;
  const shaped = hasShape(request, reply);
  if (!fits(request, reply) && !(shaped && code === after?.oddCode)) {
    const oddSize = shaped ? undefined : reply.length - 1;
    return duplicate ? { ...state, oddSize } : { type: 'stray', oddCode: shaped ? code : undefined, oddSize };
  }
  // A complaint about the address answers some other packet on the line, or ours with its address damaged.
  if (code === CODE.packetError || code === CODE.wrongAddress) return { type: 'rejected' };
  if (duplicate && afterPing && code !== after?.oddCode) return { ...state, oddCode: code };
  if (code === CODE.locked) return { type: 'locked' };
  // What was damaged may have been the true answer to the command that filled a buffer.
  if (state.type === 'after-damage' && request.reads.length > 0 && request.resend) return { type: 'garbled' };
  if (code === CODE.ok && after?.type !== 'early' && isEarly(elapsed)) return { type: 'early' };

  const content = { reply, parts: [], bytes: 0, damagedData: false };
  return code === CODE.ok && request.upload ? { ...content, type: 'receiving-data', wait: gap(0) } : answered(content);
}

function receiveData({ request, gap }: Expectation, before: Content, { type, payload }: Packet): Reception {
  const content = { ...before, parts: [...before.parts, payload], bytes: before.bytes + payload.length };
  const limit = request.upload === 'template' ? MAX_TEMPLATE_BYTES : MAX_TRANSFER_BYTES;
  const over = type === 'end' || content.bytes > limit || content.parts.length > limit / SMALLEST_PACKET + 1;
  return over ? answered(content, type === 'end') : { ...content, type: 'receiving-data', wait: gap(content.bytes) };
}

function answered({ reply, parts, bytes, damagedData }: Content, ended = true): Answered {
  return { type: 'answered', reply, parts, bytes, damagedData, ended };
}
