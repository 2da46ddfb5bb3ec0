import { Socket } from 'node:net';
import { catchError, concatMap, defer, Observable, of, tap, throwError } from 'rxjs';
import { packageError } from '../../lib/door/for-adapters.js';
import { topicOf } from '../../lib/site/index.js';
import type { Address } from './address.js';
import { Connection, MAX_PACKET_BYTES } from './connection.js';
import { ended, failureOf, mayBeOlder } from './failure.js';

type Mqtt = typeof import('mqtt');

const KEEPALIVE_SECONDS = 10;
const CONNECT_TIMEOUT_MS = 10_000;

/** Unlike `requirePackage`, `import()` lets a program bundle the package. */
export function importMqtt(): Promise<Mqtt> {
  return import('mqtt').catch((cause: unknown) => {
    throw packageError('mqtt', cause);
  });
}

/**
 * Each subscription emits one connection, in MQTT 5 or else 3.1.1, and fails with an `MqttError` when it ends.
 * Unsubscribing drops it without a farewell, so that the broker publishes `offline` just as after a crash.
 */
export function connections$(mqtt: Mqtt, address: Address, door: string): Observable<Connection> {
  let spoke5 = false;
  // A broker that was only stalled, and woke between the two tries, must not be taken for an older one.
  const older$ = connect$(mqtt, address, door, 4).pipe(
    concatMap((connection) => {
      if (!spoke5) return of(connection);
      spoke5 = false;
      throw ended(address.name);
    }),
  );
  return defer(() => {
    let connected = false;
    return connect$(mqtt, address, door, 5).pipe(
      tap(() => (connected = spoke5 = true)),
      catchError((error: Error) => (!connected && mayBeOlder(error) ? older$ : throwError(() => error))),
      catchError((error: Error) => throwError(() => failureOf(error, address.name))),
    );
  });
}

function connect$(mqtt: Mqtt, { name, options }: Address, door: string, version: 4 | 5): Observable<Connection> {
  return new Observable((subscriber) => {
    const client = mqtt.connect({
      ...options,
      protocolVersion: version,
      clientId: `r301t-${door}`,
      keepalive: KEEPALIVE_SECONDS,
      connectTimeout: CONNECT_TIMEOUT_MS,
      reconnectPeriod: 0,
      queueQoSZero: false,
      resubscribe: false,
      properties: { maximumPacketSize: MAX_PACKET_BYTES },
      will: { topic: topicOf(door, 'availability'), payload: Buffer.from('offline'), qos: 1, retain: true },
    });
    client
      .on('error', (error) => subscriber.error(error))
      .on('disconnect', (packet) => subscriber.error(ended(name, packet, mqtt.ReasonCodes)))
      .on('close', () => subscriber.error(ended(name)))
      .on('connect', ({ properties }) => {
        if (client.stream instanceof Socket) client.stream.setNoDelay();
        subscriber.next(new Connection(client, properties));
      });
    // Only `close` is passed on for most failures of TLS.
    client.stream.on('error', (error: Error) => subscriber.error(error));
    return () => void client.end(true);
  });
}
