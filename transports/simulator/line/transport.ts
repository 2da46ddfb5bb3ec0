import { defer, EMPTY, of, Subject, throwError, type Observable, type SchedulerLike } from 'rxjs';
import type { Connection, Transport } from '../../../lib/link/transport.js';
import { SensorError } from '../../../lib/protocol/error.js';
import { Flag, integer, oneOf, rule } from '../../../lib/protocol/check.js';
import { checked } from '../check.js';
import { DEFAULT_BAUD_RATE } from '../module/settings.js';
import type { Board } from '../board.js';
import type { Host, Port } from './port.js';

/** How a host is wired to the simulator. */
export interface ConnectOptions {
  /** The speed at which the host opens the serial port. Default 57600; `any` always agrees with the module. */
  readonly baudRate?: number | 'any' | undefined;
  /** 4, the default, is the serial port. 8 is the USB port, which has no baud rate and no wire time. */
  readonly imageDepth?: 4 | 8 | undefined;
  /** Whether the connection offers the Touch pin. Default `false`. */
  readonly touchLine?: boolean | undefined;
}

const NAME = 'the simulator';
const speed = integer(50, 4_000_000);
const RULES = {
  baudRate: rule(`${speed.name}, or "any"`, (value) => value === 'any' || speed.is(value)),
  imageDepth: oneOf([4, 8]),
  touchLine: Flag,
};

export function createTransport(
  board: Board,
  touch$: Observable<boolean>,
  scheduler: SchedulerLike,
  options: ConnectOptions,
): Transport {
  const { baudRate = DEFAULT_BAUD_RATE, imageDepth = 4, touchLine } = checked('options', options, RULES);
  const [kind, port] = imageDepth === 8 ? (['usb', board.usb] as const) : (['wire', board.serial] as const);
  const open = (): Connection => {
    if (!board.isPlugged)
      throw new SensorError('port-not-found', 'The simulator is unplugged.', { hint: 'Call `plug()`.' });
    if (port.isOpen) {
      throw new SensorError('port-busy', "The simulator's port is already open.", {
        hint: 'Close the sensor that has it.',
      });
    }
    const connection = connect(kind, port, kind === 'usb' || baudRate === 'any' ? undefined : baudRate);
    return touchLine ? { ...connection, touch$ } : connection;
  };
  return { name: NAME, scheduler, open: () => defer(() => of(open())) };
}

function connect(kind: 'wire' | 'usb', port: Port, baudRate: number | undefined): Connection {
  const bytes = new Subject<Uint8Array>();
  let ended: SensorError | undefined;
  const host: Host = {
    baudRate,
    hear: (chunk) => bytes.next(chunk),
    lose: () => bytes.error((ended = new SensorError('disconnected', 'The simulator was unplugged.'))),
  };
  const whileOpen = (action: () => void): Observable<never> => {
    const error = ended;
    if (error) return throwError(() => error);
    action();
    return EMPTY;
  };
  const setBaudRate = (next: number): Observable<never> =>
    speed.is(next)
      ? whileOpen(() => (host.baudRate = next))
      : throwError(() => new SensorError('invalid-argument', `A baud rate must be ${speed.name}.`));

  port.open(host);
  return {
    bytes$: bytes.asObservable(),
    kind,
    imageDepth: port.imageDepth,
    ...(baudRate === undefined ? {} : { baudRate, setBaudRate }),
    // A copy, since the caller may reuse its bytes while these are still on the wire.
    write: (packet) => whileOpen(() => port.write(new Uint8Array(packet))),
    close: () => {
      // After a loss, the port may already belong to a newer connection.
      if (ended === undefined) port.close();
      ended ??= new SensorError('disconnected', "The simulator's port was closed.");
      bytes.complete();
      return EMPTY;
    },
  };
}
