import * as t from 'io-ts';
import { catchError, ReplaySubject, takeUntil } from 'rxjs';
import type { Connection, Transport } from '../../lib/link/transport.js';
import { checkedOptions, oneOf } from '../../lib/protocol/check.js';
import { bestEffort, disconnected } from '../common/errors.js';
import { BaudRate, DEFAULT_BAUD_RATE, Name } from '../common/options.js';
import { JobQueue } from '../common/job-queue.js';
import { speedChanger } from '../common/speed.js';
import { debugHeader } from './debug-header.js';
import { interference } from './interference.js';
import { openPort, setSpeed } from './port.js';
import { read$ } from './read.js';
import { watchLine } from './touch.js';
import { write } from './write.js';

/** The options of {@link uart}. */
export interface UartOptions {
  /** The serial port, such as `/dev/ttyUSB0` or `COM3`. */
  readonly path: string;
  /** The speed that the module is set to. Default 57600. */
  readonly baudRate?: number | undefined;
  /** The adapter's input that the module's Touch pin is wired to. Ignored on a port without modem lines. */
  readonly touchLine?: 'cts' | 'dsr' | 'dcd' | undefined;
}

const Options = t.intersection([
  t.type({ path: Name }),
  t.partial({ baudRate: BaudRate, touchLine: oneOf(['cts', 'dsr', 'dcd']) }),
]);

/**
 * A module on a serial port. The port is opened by the first flow. On Linux and macOS its lock keeps out only programs
 * that ask for the lock too. Throws `invalid-argument` for a bad option. In a worker thread, in Bun and in Deno, flows
 * fail with `unsupported`.
 *
 * @example
 * ```ts
 * const sensor = createSensor(uart({ path: '/dev/ttyUSB0' }));
 * ```
 */
export function uart(options: UartOptions): Transport {
  const { path, baudRate = DEFAULT_BAUD_RATE, touchLine } = checkedOptions(Options, options);
  return { name: path, open: () => connect(path, baudRate, touchLine) };
}

async function connect(path: string, baudRate: number, touchLine: UartOptions['touchLine']): Promise<Connection> {
  const port = await openPort(path, baudRate);
  // A reply that an earlier program left unread must not be taken for ours.
  await bestEffort(() => port.flush());
  const touch$ = touchLine === undefined ? undefined : await watchLine(port, touchLine);
  const closed$ = new ReplaySubject<void>(1);
  const jobs = new JobQueue();
  const lost = (error: unknown): never => {
    // A login prompt hangs the port up each time it starts, which looks like an unplug.
    throw disconnected(path, error, interference(path));
  };
  const changeSpeed = speedChanger(path, baudRate, (rate) => setSpeed(port, rate), lost);

  return {
    kind: 'wire',
    imageDepth: 4,
    baudRate,
    bytes$: read$(port).pipe(catchError(lost), takeUntil(closed$)),
    touch$: touch$?.pipe(takeUntil(closed$)),
    write: (bytes) => jobs.take(() => write(port, bytes)).catch(lost),
    setBaudRate: (rate) => jobs.take(() => changeSpeed(rate)),
    interference: () => interference(path),
    whySilent: () => debugHeader(path),
    close: () => {
      closed$.next();
      return bestEffort(() => port.close());
    },
  };
}
