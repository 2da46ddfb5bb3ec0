import { splitBytes } from '../../lib/protocol/bytes.js';
import { imageLengths } from '../../lib/protocol/image.js';
import { ignoreFault } from './fault.js';
import type { Pipes } from './pipes.js';
import { fill, type Read, type Wrapping } from './wrapping.js';

const BEFORE_COMMAND = 0;
const BEFORE_DATA = 1;
/** Vendors' SDKs ask for these and ignore them. */
const ANSWER_BYTES = 2;
const DRAIN_MS = 250;
/** The bound also stops a module that repeats its last reply for ever. */
const MAX_LEFT_OVER = Math.max(...imageLengths(8));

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
    drain: async () => {
      let last: Uint8Array | undefined;
      for (let drained = 0; drained <= MAX_LEFT_OVER; drained += pipes.packetSize) {
        const bytes = await pipes.read(pipes.packetSize, DRAIN_MS).catch(ignoreFault);
        if (bytes === undefined || bytes.length === 0) break;
        last = bytes;
      }
      return last;
    },
    recover: async () => {
      await pipes.clearHalt('in').catch(ignoreFault);
      await pipes.clearHalt('out').catch(ignoreFault);
    },
  };
}
