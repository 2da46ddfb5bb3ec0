import { noop } from 'rxjs';
import type { Connection } from '../../../lib/link/transport.js';
import { splitBytes } from '../../../lib/protocol/bytes.js';
import type { Endpoints, UsbFunction } from './endpoints.js';

/** A prime, so that short reads cut packets at ever different places. */
const SHORT_READ_BYTES = 7;

/** `bulk` mode: the serial byte stream on two endpoints. */
export function stream(connection: Connection, endpoints: Endpoints, shortReads: boolean): UsbFunction {
  connection.bytes$.subscribe({
    next: (bytes) => {
      for (const piece of shortReads ? splitBytes(bytes, SHORT_READ_BYTES) : [bytes]) endpoints.send(piece);
    },
    // The device reports the unplug.
    error: noop,
  });
  return { receive: (bytes) => void connection.write(bytes), control: () => undefined };
}
