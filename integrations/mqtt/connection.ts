import { connect, type IClientPublishOptions, type MqttClient } from 'mqtt';
import { Socket } from 'node:net';
import { filter, merge, noop, Observable, Subject } from 'rxjs';
import type { Address } from './address.js';
import { MqttError } from './error.js';

/** Mosquitto's own limit. The broker drops any larger message before it reaches us. */
export const MAX_PACKET_BYTES = 2_000_000;
const KEEPALIVE_SECONDS = 10;
const CONNECT_TIMEOUT_MS = 10_000;
const NOT_AUTHORIZED = 0x87;
const LOGIN_CODES: readonly unknown[] = [0x04, 0x05, 0x86, NOT_AUTHORIZED, 0x8a];
const BUSY_CODES: readonly unknown[] = [0x03, 0x88, 0x89, 0x97, 0x9f];

export interface Message {
  readonly topic: string;
  readonly payload: Buffer;
  readonly retained: boolean;
}

/** One connection to the broker. Nothing outlives it, so no message is ever sent late from a queue. */
export class Connection {
  constructor(
    private readonly client: MqttClient,
    private readonly messages$: Observable<Message>,
  ) {}

  /** Completes when the broker has taken the message. */
  publish$(topic: string, payload: string | Buffer, options: IClientPublishOptions = {}): Observable<never> {
    return new Observable((subscriber) => {
      this.client.publish(topic, payload, { qos: 1, ...options }, (error) => {
        if (!error) subscriber.complete();
        else if (isRefusal(error)) subscriber.error(refusal(error, `publish to ${topic}`));
      });
    });
  }

  /**
   * Emits what others publish on the topics, for as long as it is subscribed. `then$` starts once the broker has
   * taken the subscription. Without `stored`, messages that were retained before are left out.
   */
  listen$(topics: readonly string[], { stored = true } = {}, then$?: Observable<never>): Observable<Message> {
    const patterns = topics
      .filter((topic) => topic.includes('+'))
      .map((topic) => new RegExp(`^${topic.replaceAll('+', '[^/]*')}$`));
    const exact = new Set(topics);
    const subscription$ = new Observable<never>((subscriber) => {
      this.client.subscribe([...topics], { qos: 1, nl: true, rap: true, rh: stored ? 0 : 2 }, (error) => {
        if (error && isRefusal(error)) subscriber.error(refusal(error, `subscribe to ${topics[0] ?? ''}`));
        else if (!error && !subscriber.closed)
          subscriber.add(then$?.subscribe({ error: (failure: unknown) => subscriber.error(failure) }));
      });
      return () => {
        if (this.client.connected && !this.client.disconnecting) this.client.unsubscribe([...topics], noop);
      };
    });
    const wanted = ({ topic }: Message): boolean => exact.has(topic) || patterns.some((pattern) => pattern.test(topic));
    return merge(this.messages$.pipe(filter(wanted)), subscription$);
  }
}

/**
 * Emits one connection, and fails when it ends. Unsubscribing drops it without a farewell, so that the broker
 * publishes `offline` on `willTopic` just as after a crash.
 */
export function connection$({ name, options }: Address, clientId: string, willTopic: string): Observable<Connection> {
  return new Observable((subscriber) => {
    const messages = new Subject<Message>();
    const client = connect({
      ...options,
      protocolVersion: 5,
      clientId,
      keepalive: KEEPALIVE_SECONDS,
      connectTimeout: CONNECT_TIMEOUT_MS,
      reconnectPeriod: 0,
      queueQoSZero: false,
      resubscribe: false,
      properties: { maximumPacketSize: MAX_PACKET_BYTES },
      will: { topic: willTopic, payload: Buffer.from('offline'), qos: 1, retain: true },
    });
    client
      .on('message', (topic, payload, { retain }) => messages.next({ topic, payload, retained: retain }))
      .on('error', (error) => subscriber.error(failureOf(error, name)))
      .on('close', () => subscriber.error(unreachable(`The connection to the broker at ${name} has ended.`)))
      .on('connect', () => {
        if (client.stream instanceof Socket) client.stream.setNoDelay();
        subscriber.next(new Connection(client, messages));
      });
    // Only `close` is passed on for most failures of TLS.
    client.stream.on('error', (error: Error) => subscriber.error(failureOf(error, name)));
    return () => void client.end(true);
  });
}

function codeOf(error: Error): unknown {
  return 'code' in error ? error.code : undefined;
}

function failureOf(error: Error, name: string): MqttError {
  const code = codeOf(error);
  if (LOGIN_CODES.includes(code)) {
    return new MqttError(
      'login-refused',
      `The broker at ${name} refused the login.`,
      'Check the user and the password in the URL.',
    );
  }
  if (typeof code === 'string' && /CERT|UNABLE_TO_VERIFY|UNABLE_TO_GET_ISSUER|ERR_SSL|EPROTO/.test(code)) {
    const hint =
      "Give the CA that signed the broker's certificate, use the name in that certificate, and check that this port speaks TLS.";
    return new MqttError('untrusted-broker', `TLS to the broker at ${name} failed (${code}).`, hint);
  }
  if (typeof code === 'number' && !BUSY_CODES.includes(code)) {
    return new MqttError(
      'broker-refused',
      `The broker at ${name} says: ${error.message}.`,
      'It must speak MQTT 5, with retained messages.',
    );
  }
  return unreachable(`The broker at ${name} cannot be reached (${typeof code === 'string' ? code : error.message}).`);
}

function unreachable(message: string): MqttError {
  return new MqttError('broker-unreachable', message, 'It is tried again by itself.');
}

/** Any other error comes from the end of the connection, which fails by itself once the client has tidied up. */
function isRefusal({ message }: Error): boolean {
  return /^(Publish|Subscribe) error/.test(message);
}

function refusal(error: Error, act: string): MqttError {
  return codeOf(error) === NOT_AUTHORIZED || /not authorized/i.test(error.message)
    ? new MqttError('topic-denied', `The broker does not allow this login to ${act}.`, "Allow it in the broker's ACL.")
    : new MqttError(
        'broker-refused',
        `The broker refused to let this door ${act}: ${error.message}.`,
        "Look at the broker's log.",
      );
}
