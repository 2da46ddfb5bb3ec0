import { firstValueFrom, from, lastValueFrom, type ObservableInput } from 'rxjs';
import type { Connection } from '../../../lib/link/transport.js';
import type { WebSerialPort } from '../../common/web-serial-port.js';
import { oneOf } from '../../../lib/protocol/check.js';
import { check } from '../check.js';
import type { Simulator } from '../simulator.js';

/** A simulator behind a port like those of `navigator.serial`. */
export interface SimulatedSerialPort extends WebSerialPort {
  /** Fails the readable stream as a line error does. Its unread bytes are lost, and the port offers a new stream. */
  raise(error: 'FramingError' | 'BufferOverrunError' | 'ParityError' | 'BreakError'): void;
}

const LineError = oneOf(['FramingError', 'BufferOverrunError', 'ParityError', 'BreakError']);

/**
 * Puts a simulator behind a Web Serial port of real Web Streams. The port can be opened again after a replug.
 *
 * @example
 * ```ts
 * const sensor = createSensor(webSerial({ port: simulatedSerialPort(createSimulator()) }));
 * ```
 */
export function simulatedSerialPort(sim: Simulator): SimulatedSerialPort {
  let streams: Streams | undefined;
  return {
    get readable() {
      return streams?.readable ?? null;
    },
    get writable() {
      return streams?.writable ?? null;
    },
    async open({ baudRate }) {
      if (streams !== undefined) throw new DOMException('The port is already open.', 'InvalidStateError');
      const connection = await firstValueFrom(from(sim.connect({ baudRate }).open())).catch(() => {
        throw new DOMException('Failed to open serial port.', 'NetworkError');
      });
      streams = new Streams(connection);
    },
    async close() {
      if (streams === undefined) throw new DOMException('The port is already closed.', 'InvalidStateError');
      if (streams.readable?.locked || streams.writable?.locked) throw new TypeError('A stream of the port is locked.');
      const { connection } = streams;
      streams = undefined;
      await done(connection.close());
    },
    raise(error) {
      check('error', error, LineError);
      streams?.fail(new DOMException('The line had an error.', error));
    },
  };
}

/** The streams of an open port. Both are `null` once the device is lost. */
class Streams {
  readable: ReadableStream<Uint8Array> | null = null;
  writable: WritableStream<Uint8Array> | null;
  #controller: ReadableStreamDefaultController<Uint8Array> | undefined;

  constructor(readonly connection: Connection) {
    this.#renew();
    this.writable = new WritableStream({ write: (bytes) => done(connection.write(bytes)) });
    connection.bytes$.subscribe({
      next: (bytes) => this.#controller?.enqueue(bytes),
      error: () => {
        this.#controller?.error(new DOMException('The device has been lost.', 'NetworkError'));
        this.readable = this.writable = null;
      },
    });
  }

  fail(error: DOMException): void {
    if (this.readable === null) return;
    this.#controller?.error(error);
    this.#renew();
  }

  #renew(): void {
    this.readable = new ReadableStream({
      start: (controller) => {
        this.#controller = controller;
      },
      cancel: () => this.#renew(),
    });
  }
}

async function done(work: ObservableInput<unknown>): Promise<void> {
  await lastValueFrom(from(work), { defaultValue: undefined });
}
