import { encodePacket, CHECKSUM_BYTES, HEADER_BYTES, type PacketType } from '../../../lib/protocol/packet.js';
import type { SimulatorModel } from '../model.js';
import type { Outcome } from './commands/command.js';
import type { ModuleSettings } from './settings.js';

/** Bytes that the module will send, made only when their turn comes. */
export interface Output {
  readonly length: number;
  readonly bytes: () => Uint8Array;
}

/** The reply to a command, and the data packets after it. */
export function answer(outcome: Outcome, settings: ModuleSettings, { noEndPacket }: SimulatorModel): Output[] {
  const { code, results = [], upload, address = settings.address } = outcome;
  const packet = (type: PacketType, size: number, payload: () => Uint8Array): Output => ({
    length: HEADER_BYTES + size + CHECKSUM_BYTES,
    bytes: () => encodePacket({ type, address, payload: payload() }),
  });
  const reply = Uint8Array.of(code, ...results);
  const packets = [packet('reply', reply.length, () => reply)];
  for (let start = 0; upload && start < upload.length; start += settings.packetSize) {
    const end = Math.min(start + settings.packetSize, upload.length);
    packets.push(
      packet(end < upload.length || noEndPacket ? 'data' : 'end', end - start, () => upload.read(start, end)),
    );
  }
  return packets;
}

export function plain(bytes: Uint8Array): Output {
  return { length: bytes.length, bytes: () => bytes.slice() };
}

export function ascii(text: string): Uint8Array {
  return Uint8Array.from(text, (letter) => letter.charCodeAt(0));
}
