import { commands } from '../../lib/protocol/commands.js';
import type { Packet } from '../../lib/protocol/packet.js';

/** No command in the table has arguments or a reply this long, except those that are known by name here. */
export const LONG = 8;

const PASSWORDS = [commands.setPwd.opcode, commands.vfyPwd.opcode];

export function holdsPassword({ type, payload: [opcode = 0] }: Pick<Packet, 'type' | 'payload'>): boolean {
  return type === 'command' && PASSWORDS.includes(opcode);
}

/** Where in its payload a packet may begin to hold a secret. For one that cannot, this is the payload's length. */
export function secretFrom(packet: Packet): number {
  const { type, payload } = packet;
  if (type === 'data' || type === 'end') return 0;
  if (type === 'command' && payload[0] === commands.writeNotepad.opcode) return Math.min(2, payload.length);
  const isParameters = type === 'reply' && payload.length === 1 + commands.readSysPara.reply.size;
  return holdsPassword(packet) || (payload.length > LONG && !isParameters) ? 1 : payload.length;
}
