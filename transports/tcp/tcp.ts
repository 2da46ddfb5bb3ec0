import * as t from 'io-ts';
import { setTimeout as sleep } from 'node:timers/promises';
import { firstValueFrom, ignoreElements, Subject, takeUntil, tap, timer } from 'rxjs';
import type { Connection, Transport } from '../../lib/link/transport.js';
import { checkedOptions, Flag, integer, rule } from '../../lib/protocol/check.js';
import { hasCode } from '../../lib/protocol/error.js';
import { disconnected } from '../common/errors.js';
import { BaudRate, DEFAULT_BAUD_RATE } from '../common/options.js';
import { speedChanger } from '../common/speed.js';
import { plain, rfc2217 } from './dialect.js';
import { OtherClient } from './other-client.js';
import { busy, dial } from './socket.js';

/** The options of {@link tcp}. */
export interface TcpOptions {
  /** The bridge's name or IP address. */
  readonly host: string;
  /** Its TCP port. */
  readonly port: number;
  /** The speed that the module is set to. Default 57600. A plain bridge must be set to it too. */
  readonly baudRate?: number | undefined;
  /** Whether the bridge speaks telnet with RFC 2217, so that its baud rate can be set. The default is a plain bridge. */
  readonly rfc2217?: boolean | undefined;
}

const Host = rule(
  'a host name or an IP address',
  (value): value is string => typeof value === 'string' && /^[\w.:%-]{1,255}$/.test(value),
);
const Options = t.intersection([
  t.type({ host: Host, port: integer(1, 0xffff) }),
  t.partial({ baudRate: BaudRate, rfc2217: Flag }),
]);

/** A new connection first only listens: for a refusal, a greeting, old bytes, and the replies to another client's polls. */
const LISTEN_MS = 200;
const LISTEN_LONGER_MS = 1000;
/** A bridge may still be letting go of its last client. */
const BUSY_RETRY_MS = 300;

/**
 * A module behind a serial bridge, such as ser2net or an ESPHome stream server. The first flow connects. Nothing is
 * encrypted or authenticated: whoever can reach the bridge can enroll a finger, and whoever can pose as it can forge a
 * match. Throws `invalid-argument` for a bad option.
 *
 * @example
 * ```ts
 * const sensor = createSensor(tcp({ host: 'door.local', port: 6638 }));
 * ```
 */
export function tcp(options: TcpOptions): Transport {
  const { host, port, rfc2217: isTelnet } = checkedOptions(Options, options);
  const name = `${isTelnet ? 'rfc2217' : 'tcp'}://${host.includes(':') ? `[${host}]` : host}:${port}`;
  const again = async (error: unknown): Promise<Connection> => {
    if (!hasCode(error, 'port-busy')) throw error;
    await sleep(BUSY_RETRY_MS);
    return connect(name, options);
  };
  return { name, open: () => connect(name, options).catch(again) };
}

async function connect(name: string, options: TcpOptions): Promise<Connection> {
  const { host, port, baudRate = DEFAULT_BAUD_RATE } = options;
  const bridge = await dial(name, host, port);
  const dialect = (options.rfc2217 ? rfc2217 : plain)(name, bridge, baudRate);
  const rival = new OtherClient();
  const refuseSharing = (chunk: Uint8Array): void => {
    if (rival.heard(chunk, performance.now()))
      throw busy(`The bridge at ${name} sends the replies to another client's commands.`);
  };
  // What comes before the sensor subscribes is not for it, and is dropped.
  const bytes = new Subject<Uint8Array>();
  const reading = dialect.bytes$.pipe(tap(refuseSharing)).subscribe(bytes);
  const close = (): Promise<void> => {
    reading.unsubscribe();
    bytes.complete();
    return bridge.close();
  };
  const listen = (ms: number): Promise<void> =>
    firstValueFrom(bytes.pipe(ignoreElements(), takeUntil(timer(ms))), { defaultValue: undefined });

  try {
    const [apply] = await Promise.all([
      dialect.start(),
      listen(LISTEN_MS + Math.min(bridge.connectMs, LISTEN_LONGER_MS)),
    ]);
    if (rival.isSuspected) await listen(LISTEN_LONGER_MS);
    const lost = (error: unknown): never => {
      throw disconnected(name, error);
    };
    return {
      kind: 'network',
      imageDepth: 4,
      baudRate,
      bytes$: bytes.asObservable(),
      write: (packet) => {
        rival.sent(packet);
        bridge.send(dialect.encode(new Uint8Array(packet)));
        return [];
      },
      ...(apply && { setBaudRate: speedChanger(name, baudRate, apply, lost) }),
      whySilent: dialect.whySilent,
      close,
    };
  } catch (error) {
    await close();
    throw error;
  }
}
