import { Subject } from 'rxjs';
import { concatBytes, equalBytes } from '../../lib/protocol/bytes.js';
import * as CODE from '../../lib/protocol/codes.js';
import { commands } from '../../lib/protocol/commands.js';
import { imageLengths } from '../../lib/protocol/image.js';
import { encodePacket, type Packet } from '../../lib/protocol/packet.js';
import { JobQueue } from '../common/job-queue.js';
import { MAX_WAITING, type Channel } from './channel.js';
import { Exchanges, leadingPacket, replyTo, TEMPLATE_GUESS, type AwaitReply } from './exchanges.js';
import { ignoreFault } from './fault.js';
import type { UsbOptions } from './options.js';
import type { Pipes } from './pipes.js';
import type { Wrapping } from './wrapping.js';

/** How often a read that waits for a reply looks up, and so the longest that closing waits for it. */
const SLICE_MS = 1000;
/** A reply gets this long even when the link has moved on, because a module that is only slow is best left to finish. */
const PATIENCE_MS = 3000;
const MAX_DOWNLOAD = Math.max(...imageLengths(8));
const DATA_NOT_RECEIVED = 0x0e;

/**
 * `mass-storage` and `control-bulk`: turns the link's packets into whole exchanges, and makes up the packets that these
 * modes leave out. It reads only what is due, since a module with nothing new to say may repeat its last reply.
 */
export function wrappedChannel(pipes: Pipes, wrapping: Wrapping, options: UsbOptions): Channel {
  const bytes$ = new Subject<Uint8Array>();
  const jobs = new JobQueue();
  let open = true;
  let lastCommand: Uint8Array = new Uint8Array();
  let download: { readonly command: Packet; readonly pieces: Uint8Array[]; length: number } | undefined;

  const awaitReply: AwaitReply = (command) => (length) => {
    // ReadSysPara takes no time, so a module that has not answered it never heard it, as just after power-on.
    const overdue = performance.now() + (command.payload[0] === commands.readSysPara.opcode ? 0 : PATIENCE_MS);
    return pipes.wait(length, SLICE_MS, () => open && (jobs.waiting === 0 || performance.now() < overdue));
  };
  const exchanges = new Exchanges(wrapping, awaitReply, options);

  /** After a fault nobody knows whether the module acted. The link takes silence to mean just that. */
  const run = (exchange: () => Promise<Packet[]>, afterFault: Packet[] = []): Promise<void> =>
    jobs
      .take(async () => {
        if (!open) return;
        const packets = await exchange().catch(async (error: unknown) => {
          ignoreFault(error);
          await wrapping.recover();
          return afterFault;
        });
        for (const packet of packets) bytes$.next(encodePacket(packet));
      })
      .catch((error: unknown) => bytes$.error(error));

  const takeCommand = (command: Packet, bytes: Uint8Array): void => {
    download = undefined;
    if (jobs.waiting >= MAX_WAITING || (jobs.waiting > 0 && equalBytes(bytes, lastCommand))) return;
    lastCommand = bytes;
    if (command.payload[0] === commands.downChar.opcode || command.payload[0] === commands.downImage.opcode) {
      // The module hears nothing until the data is whole, so a broken download cannot leave it waiting for the rest.
      download = { command, pieces: [], length: 0 };
      void run(() => Promise.resolve([replyTo(command, CODE.ok)]));
    } else {
      void run(() => exchanges.command(command));
    }
  };

  const takeData = async ({ type, payload }: Packet): Promise<void> => {
    if (download === undefined) return;
    const { command, pieces } = download;
    pieces.push(payload);
    const length = (download.length += payload.length);
    if (type === 'end' || length > MAX_DOWNLOAD) download = undefined;
    if (type !== 'end' || length === 0) return;
    // Downloads have no reply. A stray one tells the link not to trust the buffer.
    await run(() => exchanges.download(command, concatBytes(pieces)), [replyTo(command, DATA_NOT_RECEIVED)]);
  };

  return {
    bytes$,
    templateLimit: options.templateSize === undefined ? TEMPLATE_GUESS : undefined,
    write: async (bytes) => {
      const packet = leadingPacket(bytes);
      if (packet?.type === 'command') takeCommand(packet, bytes);
      else if (packet !== undefined) await takeData(packet);
    },
    stop: () => {
      open = false;
      bytes$.complete();
      return jobs.idle;
    },
  };
}
