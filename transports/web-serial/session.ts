import { noop, timer, type Observer } from 'rxjs';
import { messageOf, SensorError } from '../../lib/protocol/error.js';
import { bestEffort } from '../common/errors.js';
import type { WebSerialPort } from '../common/web-serial-port.js';

type Reader = ReturnType<NonNullable<WebSerialPort['readable']>['getReader']>;

/** The default of 255 bytes overruns whenever the page is busy for 40 ms. This holds a whole image. */
const BUFFER_BYTES = 65_536;
/** A wrong baud rate causes any number of these on a port that is well. */
const LINE_ERRORS: readonly unknown[] = ['FramingError', 'ParityError', 'BreakError', 'BufferOverrunError'];
/** After this many other errors with no byte between them, the port is lost. */
const MAX_FAILURES = 5;
/** The wait after a stream that gave nothing, so that a port that fails every read cannot keep the page busy. */
const PAUSE_MS = 10;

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

  /** After a line error or a failure of the system the port offers a new stream. After an unplug it offers none. */
  const readStreams = async (): Promise<void> => {
    let spent: WebSerialPort['readable'] = null;
    let failure: unknown = 'the port stopped sending';
    let failures = 0;
    while (!closing && port.readable !== null && port.readable !== spent) {
      spent = port.readable;
      reader = spent.getReader();
      let chunks = 0;
      try {
        await readToEnd(reader, (chunk) => {
          chunks++;
          failures = 0;
          received.next(chunk);
        });
        break;
      } catch (error) {
        failure = error;
        if (!LINE_ERRORS.includes(nameOf(error))) failures++;
        if (nameOf(error) === 'NetworkError' || failures === MAX_FAILURES) break;
      } finally {
        reader.releaseLock();
      }
      if (chunks === 0) await timer(PAUSE_MS).forEach(noop);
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

async function readToEnd(reader: Reader, next: (chunk: Uint8Array) => void): Promise<void> {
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
