import { hex } from '../../lib/protocol/bytes.js';
import { commands } from '../../lib/protocol/commands.js';
import { pressCommands } from '../../lib/protocol/core-commands.js';
import type { Field } from '../../lib/protocol/layout.js';
import { DEFAULT_ADDRESS } from '../../lib/protocol/packet.js';
import { packetIn } from './pieces.js';
import { secretFrom } from './secrets.js';

export type Layout = Pick<Field<unknown>, 'size' | 'decode'>;

/** What is known of a command. */
export interface Row {
  readonly name: string;
  readonly opcode: number;
  readonly args?: Layout;
  readonly reply?: Layout;
  readonly upload?: string | undefined;
  readonly download?: boolean | undefined;
}

const LIGHTS: readonly Row[] = [
  { name: 'AuraLedConfig', opcode: 0x35 },
  { name: 'ControlBLN', opcode: 0x3c },
  { name: 'OpenLED', opcode: 0x50 },
  { name: 'CloseLED', opcode: 0x51 },
];
export const ROWS: readonly Row[] = [...Object.values({ ...commands, ...pressCommands }), ...LIGHTS];
const BY_OPCODE = new Map<number | undefined, Row>(ROWS.map((row) => [row.opcode, row]));

export function rowOf(opcode: number | undefined): Row | undefined {
  return BY_OPCODE.get(opcode);
}

export function nameOf(opcode = 0): string {
  return rowOf(opcode)?.name ?? `opcode ${hex(opcode)}`;
}

export function spaced(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => hex(byte)).join(' ');
}

/** What a host has written, in a few words and with no secret. */
export function summaryOf(bytes: Uint8Array): string {
  const packet = packetIn(bytes);
  if (!packet) return `${bytes.length} bytes that are no packet`;
  const { type, address, payload } = packet;
  const what =
    type === 'command'
      ? `${nameOf(payload[0])} ${spaced(payload.subarray(1, secretFrom(packet)))}`.trim()
      : `${type === 'end' ? 'an' : 'a'} ${type} packet of ${payload.length} bytes`;
  return address === DEFAULT_ADDRESS ? what : `${what} to ${hex(address, 8)}`;
}
