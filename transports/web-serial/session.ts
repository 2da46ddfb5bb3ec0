import type { Observer } from 'rxjs';
import { messageOf, SensorError } from '../../lib/protocol/error.js';
import { bestEffort } from '../common/errors.js';
import type { WebSerialPort } from '../common/web-serial-port.js';

type Reader = ReturnType<NonNullable<WebSerialPort['readable']>['getReader']>;

/** The default of 255 bytes overruns whenever the page is busy for 40 ms. This holds a whole image. */
const BUFFER_BYTES = 65_536;

/** A port from one `open()` to its `close()`, and so at one baud rate. */
export interface Session {
  write(bytes: Uint8Array): Promise<void>;
  close(): Promise<void>;
}

export async function openSession(
  port: WebSerialPort,
  baudRate: number,
  received: Omit<Observer<Uint8Array>, 'complete'>,
): Promise<Session> {
  try {
    await port.open({ baudRate, bufferSize: BUFFER_BYTES });
  } catch (error) {
    throw whyNotOpen(port, error);
  }
  const writer = port.writable?.getWriter();
  let reader: Reader | undefined;
  let closing = false;

  /** After a framing, parity, break or overrun error the port offers a new stream. After an unplug it offers none. */
  const readStreams = async (): Promise<void> => {
    let spent: WebSerialPort['readable'] = null;
    let failure: unknown = 'the port stopped sending';
    while (!closing && port.readable !== null && port.readable !== spent) {
      spent = port.readable;
      reader = spent.getReader();
      try {
        await readToEnd(reader, received);
        break;
      } catch (error) {
        failure = error;
        if (nameOf(error) === 'NetworkError') break;
      } finally {
        reader.releaseLock();
      }
    }
    if (!closing) throw failure;
  };
  const reading = readStreams().catch(received.error);

  return {
    write: (bytes) => writer?.write(bytes.slice()) ?? Promise.reject(new Error('the port takes no bytes')),
    close: async () => {
      closing = true;
      await bestEffort(() => reader?.cancel());
      await reading;
      await bestEffort(() => writer?.releaseLock());
      await bestEffort(() => port.close());
    },
  };
}

async function readToEnd(reader: Reader, { next }: Pick<Observer<Uint8Array>, 'next'>): Promise<void> {
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    if (chunk.value !== undefined) next(chunk.value);
  }
}

function whyNotOpen(port: WebSerialPort, cause: unknown): SensorError {
  const name = nameOf(cause);
  if (name === 'InvalidStateError') {
    return new SensorError('port-busy', 'The serial port is already open in this page.', {
      cause,
      hint: 'Hand the port over closed, and close one sensor before another uses its port.',
    });
  }
  if (name === 'SecurityError' || name === 'NotAllowedError') {
    return new SensorError('permission-denied', 'This page is not allowed to use the serial port.', {
      cause,
      hint: 'Serve the page over HTTPS or from localhost, and ask for the port again.',
    });
  }
  if (name === 'NotFoundError' || port.connected === false) return unplugged(cause);
  // Browsers give one error for a port that is taken, forbidden or gone. The first is the most likely.
  return new SensorError('port-busy', `The browser could not open the serial port (${messageOf(cause)}).`, {
    cause,
    hint: 'Close the other tab or program that has it, and check the cable. On Linux, join the `dialout` group.',
  });
}

export function unplugged(cause?: unknown): SensorError {
  return new SensorError('port-not-found', 'The serial port is not plugged in.', {
    cause,
    hint: 'Plug the adapter in and choose its port again.',
  });
}

function nameOf(error: unknown): string | undefined {
  return error instanceof Error ? error.name : undefined;
}
