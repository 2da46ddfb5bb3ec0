import { splitBytes, viewOf } from '../../lib/protocol/bytes.js';
import { Fault, ignoreFault, isFault } from './fault.js';
import { INTERFACE } from './layout.js';
import type { Pipes } from './pipes.js';
import { fill, type Read, type Wrapping } from './wrapping.js';

const COMMAND = { signature: 0x55534243 /* USBC */, bytes: 31 };
const STATUS = { signature: 0x55534253 /* USBS */, bytes: 13 };
const READ = { flags: 0x80, opcode: 0x85 };
const WRITE = { flags: 0x00, opcode: 0x86 };
const RESET = { requestType: 'class', recipient: 'interface', request: 0xff, value: 0, index: INTERFACE } as const;

/** `mass-storage` mode: each transfer is a vendor's SCSI command in Bulk-Only Transport. */
export function massStorage(pipes: Pipes): Wrapping {
  const readData: Read = (length) => pipes.read(length);
  let tag = 0;

  const begin = (direction: typeof READ, length: number): Promise<void> => {
    tag = (tag + 1) >>> 0;
    return pipes.write(commandBlock(tag, direction, length));
  };

  const end = async (): Promise<void> => {
    const status = await pipes.read(STATUS.bytes).catch(async (error: unknown) => {
      // Bulk-Only lets a device stall after it has sent less than was asked for. The status follows.
      if (!isFault(error, 'stall')) throw error;
      await pipes.clearHalt('in');
      return pipes.read(STATUS.bytes);
    });
    if (!isStatus(status, tag) || status[12] !== 0) throw new Fault('garbled');
  };

  const send = async (data: Uint8Array): Promise<void> => {
    await begin(WRITE, data.length);
    await pipes.write(data);
    await end();
  };

  const receive = async (length: number, read: Read): Promise<Uint8Array> => {
    await begin(READ, length);
    const data = await read(length);
    await end();
    return data;
  };

  /** A device with nothing more to give may go straight to the status, which must not pass for data. */
  const dataOnly =
    (read: Read): Read =>
    async (length) => {
      const data = await read(length);
      if (isStatus(data, tag)) throw new Fault('garbled');
      return data;
    };

  return {
    imageWriteParts: 2,
    sendCommand: send,
    sendData: async (data, parts) => {
      for (const part of splitBytes(data, Math.ceil(data.length / parts))) await send(part);
    },
    receive: (length, read = readData) => receive(length, dataOnly(read)),
    receiveAll: (length, parts) =>
      fill(length, length / parts, (part) => receive(part, () => fill(part, part, dataOnly(readData)))),
    recover: async () => {
      await pipes.controlOut(RESET).catch(ignoreFault);
      await pipes.clearHalt('in').catch(ignoreFault);
      await pipes.clearHalt('out').catch(ignoreFault);
    },
  };
}

function commandBlock(tag: number, { flags, opcode }: typeof READ, length: number): Uint8Array {
  const block = new Uint8Array(COMMAND.bytes);
  const view = viewOf(block);
  view.setUint32(0, COMMAND.signature);
  view.setUint32(4, tag, true);
  view.setUint32(8, length, true);
  block.set([flags, 0 /* LUN */, 10 /* command length */, opcode], 12);
  return block;
}

function isStatus(bytes: Uint8Array, tag: number): boolean {
  const view = viewOf(bytes);
  return bytes.length === STATUS.bytes && view.getUint32(0) === STATUS.signature && view.getUint32(4, true) === tag;
}
