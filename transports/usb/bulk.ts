import { Observable } from 'rxjs';
import { JobQueue } from '../common/job-queue.js';
import { MAX_WAITING, type Channel } from './channel.js';
import { ignoreFault, isFault } from './fault.js';
import { breathe, type Pipes } from './pipes.js';

/** Also the longest that closing waits for the read. */
const POLL_MS = 200;

/** `bulk` mode: the serial byte stream on two endpoints. */
export function bulkChannel(pipes: Pipes): Channel {
  const writes = new JobQueue();
  let reading = Promise.resolve();
  let open = true;

  const readPacket = async (): Promise<Uint8Array | undefined> => {
    try {
      return await pipes.wait(pipes.packetSize, POLL_MS, () => open);
    } catch (error) {
      ignoreFault(error);
      if (isFault(error, 'stall') || isFault(error, 'bus')) await pipes.clearHalt('in').catch(ignoreFault);
      return undefined;
    }
  };

  const readAll = async (received: (bytes: Uint8Array) => void): Promise<void> => {
    while (open) {
      const bytes = await readPacket();
      if (bytes !== undefined && bytes.length > 0) received(bytes);
      else await breathe();
    }
  };

  const send = async (packet: Uint8Array): Promise<void> => {
    try {
      if (open) await pipes.write(packet);
    } catch (error) {
      // The packet may have arrived all the same, so whether to send it again is for the link to decide.
      if (isFault(error, 'bus')) return pipes.clearHalt('out');
      if (!isFault(error, 'stall')) throw error;
      // The module has not taken the whole packet, so it has not acted on it.
      await pipes.clearHalt('out');
      await pipes.write(packet);
    }
  };

  return {
    bytes$: new Observable((subscriber) => {
      reading = readAll((bytes) => subscriber.next(bytes)).then(
        () => subscriber.complete(),
        (error: unknown) => subscriber.error(error),
      );
    }),
    write: async (packet) => {
      if (writes.waiting < MAX_WAITING) await writes.take(() => send(packet)).catch(ignoreFault);
    },
    stop: async () => {
      open = false;
      await Promise.all([reading, writes.idle]);
    },
  };
}
