import * as t from 'io-ts';
import { Subject } from 'rxjs';
import type { Connection, Transport } from '../../lib/link/transport.js';
import { checkedOptions, optional } from '../../lib/protocol/check.js';
import { disconnected } from '../common/errors.js';
import { BaudRate, DEFAULT_BAUD_RATE, objectOrFinder } from '../common/options.js';
import { JobQueue } from '../common/job-queue.js';
import { speedChanger } from '../common/speed.js';
import type { WebSerialPort } from '../common/web-serial-port.js';
import { openSession, unplugged } from './session.js';

/** The options of {@link webSerial}. */
export interface WebSerialOptions {
  /**
   * A closed port, from `navigator.serial.requestPort()`. A replugged adapter may come back as a new object, so to
   * outlive that, give a function that finds the port. It is called for each connection.
   */
  readonly port: WebSerialPort | (() => Promise<WebSerialPort | undefined>);
  /** The speed that the module is set to. Default 57600. */
  readonly baudRate?: number | undefined;
}

const Options = t.type({ port: objectOrFinder('a Web Serial port', 'open'), baudRate: optional(BaudRate) });
const NAME = 'the serial port';

/**
 * A module on a browser's serial port. The transport opens the port, and leaves it closed and unlocked.
 * Throws `invalid-argument` for a bad option.
 *
 * @example
 * ```ts
 * const sensor = createSensor(webSerial({ port: await navigator.serial.requestPort() }));
 * ```
 */
export function webSerial(options: WebSerialOptions): Transport {
  checkedOptions(Options, options);
  const { port, baudRate = DEFAULT_BAUD_RATE } = options;
  return {
    name: NAME,
    open: async () => {
      const found = typeof port === 'function' ? await port() : port;
      if (found === undefined) throw unplugged();
      return connect(found, baudRate);
    },
  };
}

async function connect(port: WebSerialPort, baudRate: number): Promise<Connection> {
  const bytes$ = new Subject<Uint8Array>();
  const received = {
    next: (chunk: Uint8Array) => bytes$.next(chunk),
    error: (error: unknown) => bytes$.error(disconnected(NAME, error)),
  };
  const lost = (error: unknown): never => {
    received.error(error);
    throw disconnected(NAME, error);
  };
  const changes = new JobQueue();
  let session = await openSession(port, baudRate, received);

  /** Web Serial sets the speed only on opening. */
  const reopen = async (rate: number): Promise<void> => {
    await session.close();
    session = await openSession(port, rate, received);
  };
  const changeSpeed = speedChanger(NAME, baudRate, reopen, lost);

  return {
    kind: 'wire',
    imageDepth: 4,
    baudRate,
    bytes$: bytes$.asObservable(),
    // The stream keeps writes in order. They take no turn, so that a stuck one cannot hold up the close.
    write: (bytes) => changes.idle.then(() => session.write(bytes)).catch(lost),
    setBaudRate: (rate) => changes.take(() => changeSpeed(rate)),
    close: () => {
      bytes$.complete();
      return changes.take(() => session.close());
    },
  };
}
