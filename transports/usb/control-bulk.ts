import { splitBytes } from '../../lib/protocol/bytes.js';
import { ignoreFault } from './fault.js';
import type { Pipes } from './pipes.js';
import { fill, type Read, type Wrapping } from './wrapping.js';

const BEFORE_COMMAND = 0;
const BEFORE_DATA = 1;
/** Vendors' SDKs ask for these and ignore them. */
const ANSWER_BYTES = 2;

/** `control-bulk` mode: a vendor's control read announces each command, reply, template or image. */
export function controlBulk(pipes: Pipes): Wrapping {
  const readData: Read = (length) => pipes.read(length);
  const announce = (request: number, length: number): Promise<void> =>
    pipes.controlIn(
      { requestType: 'vendor', recipient: 'device', request, value: length & 0xffff, index: 0 },
      ANSWER_BYTES,
    );

  return {
    imageWriteParts: 4,
    sendCommand: async (packet) => {
      await announce(BEFORE_COMMAND, packet.length);
      await pipes.write(packet);
    },
    sendData: async (data, parts) => {
      await announce(BEFORE_DATA, data.length);
      for (const part of splitBytes(data, Math.ceil(data.length / parts))) await pipes.write(part);
    },
    receive: async (length, read = readData) => {
      await announce(BEFORE_DATA, length);
      return read(length);
    },
    receiveAll: async (length, parts) => {
      await announce(BEFORE_DATA, length);
      return fill(length, length / parts, readData);
    },
    recover: async () => {
      await pipes.clearHalt('in').catch(ignoreFault);
      await pipes.clearHalt('out').catch(ignoreFault);
    },
  };
}
