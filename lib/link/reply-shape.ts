import type { Request } from '../protocol/command.js';
import { commands } from '../protocol/commands.js';
import { CODE, isForeign } from '../protocol/confirmation.js';

/** Whether a reply has the length of this command's. A refusal may carry its code alone. */
export function hasShape({ reply }: Request, payload: Uint8Array): boolean {
  return payload.length === reply.size + 1 || (payload.length === 1 && payload[0] !== CODE.ok);
}

/** Whether it also has a code that this command can give. */
export function fits(request: Request, payload: Uint8Array): boolean {
  return hasShape(request, payload) && !isForeign(payload[0] ?? 0, request.opcode);
}

export function isPingReply(payload: Uint8Array): boolean {
  return payload[0] === CODE.ok && payload.length === commands.readSysPara.reply.size + 1;
}
