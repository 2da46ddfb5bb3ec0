import { viewOf } from '../../protocol/bytes.js';
import * as CODE from '../../protocol/codes.js';
import type { Request } from '../../protocol/command.js';
import { isForeign } from '../../protocol/confirmation.js';
import { core } from '../../protocol/core-commands.js';
import { PAGE_BYTES } from '../../protocol/notepad.js';
import { BAUD_RATES, PACKET_SIZES } from '../../protocol/parameters.js';

/** Whether a reply has the length of this command's. A refusal may carry its code alone. */
export function hasShape({ opcode, reply }: Request, payload: Uint8Array): boolean {
  if (opcode === core.readSysPara.opcode && isPingReply(payload)) return true;
  return payload.length === reply.size + 1 || (payload.length === 1 && payload[0] !== CODE.ok);
}

/** Whether it also has a code that this command can give. */
export function fits(request: Request, payload: Uint8Array): boolean {
  return hasShape(request, payload) && !isForeign(payload[0] ?? 0, request.opcode);
}

/** Some modules add to ReadSysPara's reply. If that makes it as long as a page, its codes for size and speed must tell. */
export function isPingReply(payload: Uint8Array): boolean {
  if (payload[0] !== CODE.ok || payload.length <= core.readSysPara.reply.size) return false;
  if (payload.length !== PAGE_BYTES + 1) return true;
  const [sizeCode, speedCode] = [viewOf(payload).getUint16(13), viewOf(payload).getUint16(15)];
  return sizeCode < PACKET_SIZES.length && speedCode >= 1 && speedCode <= BAUD_RATES.length;
}
