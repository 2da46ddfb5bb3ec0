import { readSync } from 'node:fs';
import { defer, map, Observable, repeat } from 'rxjs';
import type { Port } from './port.js';

type UnixPort = Extract<Port, { poller: unknown }>;

const CHUNK_BYTES = 4096;
const READABLE_OR_WRITABLE = 0b11;

/** What arrives on a port. It fails when the port is lost or closed. */
export function read$(port: Port): Observable<Uint8Array> {
  const buffer = Buffer.alloc(CHUNK_BYTES);
  const length$ =
    'poller' in port
      ? readWhenReady$(port, buffer)
      : defer(() => port.read(buffer, 0, buffer.length)).pipe(
          map(({ bytesRead }) => bytesRead),
          repeat(),
        );
  return length$.pipe(
    map((length) => {
      if (length === 0) throw new Error('the port hung up');
      return new Uint8Array(buffer.subarray(0, length));
    }),
  );
}

/**
 * On Linux and macOS a port that has hung up reads as empty, and the binding's own `read` then tries again for ever.
 * Reading here shows the hang-up, and saves two trips to the thread pool for each chunk.
 */
function readWhenReady$(port: UnixPort, buffer: Buffer): Observable<number> {
  const { poller } = port;
  return new Observable((subscriber) => {
    const wait = (): void => {
      if (subscriber.closed || !port.isOpen) return;
      poller.once('readable', read);
      // The poller watches only for what it was asked last, which would strand a write that waits for room.
      if (poller.listenerCount('writable') > 0) poller.poll(READABLE_OR_WRITABLE);
    };
    const read = (error: Error | null): void => {
      try {
        if (error !== null || port.fd === null) throw new Error('the port hung up', { cause: error });
        subscriber.next(readSync(port.fd, buffer));
      } catch (failure) {
        if (!isNothingYet(failure)) subscriber.error(failure);
      }
      wait();
    };
    wait();
    return () => poller.off('readable', read);
  });
}

function isNothingYet(error: unknown): boolean {
  return error instanceof Error && 'code' in error && (error.code === 'EAGAIN' || error.code === 'EINTR');
}
