import type { IClientPublishOptions, IConnackPacket, MqttClient } from 'mqtt';
import { createHash } from 'node:crypto';
import { filter, merge, noop, Observable, Subject } from 'rxjs';
import type { Connection as SiteConnection, Message } from '../../lib/site/index.js';
import { refusalOf } from './failure.js';

/** Mosquitto's own limit. On MQTT 5 the broker drops any larger message before it reaches us. */
export const MAX_PACKET_BYTES = 2_000_000;
/** More than a whole roster's messages. */
const MAX_ECHOES = 50_000;

/** One connection to the broker. Nothing outlives it, so no message is ever sent late from a queue. */
export class Connection implements SiteConnection {
  readonly #messages = new Subject<Message>();
  readonly #listeners = new Set<(topic: string) => boolean>();
  /** The publishes that wait for the broker to acknowledge others. */
  readonly #waiting = new Set<() => void>();
  /** 3.1.1 hands a client its own messages too. These are the ones to come, by digest. */
  readonly #echoes = new Map<string, number>();

  /** How many more unacknowledged messages the broker takes, which `mqtt` does not heed. */
  private quota: number;
  readonly maxPacketBytes: number;

  constructor(
    private readonly client: MqttClient,
    { receiveMaximum = Infinity, maximumPacketSize = Infinity }: IConnackPacket['properties'] = {},
  ) {
    this.quota = receiveMaximum;
    this.maxPacketBytes = Math.min(maximumPacketSize, MAX_PACKET_BYTES);
    client.on('message', (topic, payload, { retain }) => {
      if (payload.length <= MAX_PACKET_BYTES && (retain || !this.#isEcho(topic, payload)))
        this.#messages.next({ topic, payload, retained: retain });
    });
  }

  get isOlder(): boolean {
    return this.client.options.protocolVersion !== 5;
  }

  publish$(topic: string, payload: string | Buffer, options: IClientPublishOptions = {}): Observable<never> {
    return new Observable((subscriber) => {
      const cost = options.qos === 0 ? 0 : 1;
      const send = (): void => {
        this.#waiting.delete(send);
        this.#expectEcho(topic, payload);
        this.quota -= cost;
        this.client.publish(topic, payload, { qos: 1, ...options }, (error) => {
          const refusal = error && refusalOf(error, `publish to ${topic}`);
          if (error && !refusal) return;
          this.quota += cost;
          const [next] = this.#waiting;
          if (this.quota > 0) next?.();
          if (refusal) subscriber.error(refusal);
          else subscriber.complete();
        });
      };
      if (this.quota >= cost) send();
      else this.#waiting.add(send);
      return () => void this.#waiting.delete(send);
    });
  }

  listen$(topics: readonly string[], { stored = true } = {}, then$?: Observable<unknown>): Observable<Message> {
    const patterns = topics
      .filter((topic) => topic.includes('+'))
      .map((topic) => new RegExp(`^${topic.replaceAll('+', '[^/]*')}$`));
    const exact = new Set(topics);
    const covers = (topic: string): boolean => exact.has(topic) || patterns.some((pattern) => pattern.test(topic));
    const subscription$ = new Observable<never>((subscriber) => {
      this.#listeners.add(covers);
      this.client.subscribe([...topics], { qos: 1, nl: true, rap: true, rh: stored ? 0 : 2 }, (error) => {
        const refusal = error && refusalOf(error, `subscribe to ${topics[0] ?? ''}`);
        if (refusal) subscriber.error(refusal);
        else if (!error && !subscriber.closed)
          subscriber.add(then$?.subscribe({ error: (failure: unknown) => subscriber.error(failure) }));
      });
      return () => {
        this.#listeners.delete(covers);
        if (this.client.connected && !this.client.disconnecting) this.client.unsubscribe([...topics], noop);
      };
    });
    // 3.1.1 always sends what was retained before, and marks only that.
    const wanted = ({ topic, retained }: Message): boolean => covers(topic) && (stored || !retained || !this.isOlder);
    return merge(this.#messages.pipe(filter(wanted)), subscription$);
  }

  #expectEcho(topic: string, payload: string | Buffer): void {
    if (!this.isOlder || ![...this.#listeners].some((covers) => covers(topic))) return;
    // One that the ACL denies never comes.
    if (this.#echoes.size >= MAX_ECHOES) this.#echoes.clear();
    const digest = digestOf(topic, payload);
    this.#echoes.set(digest, (this.#echoes.get(digest) ?? 0) + 1);
  }

  #isEcho(topic: string, payload: Buffer): boolean {
    if (this.#echoes.size === 0) return false;
    const digest = digestOf(topic, payload);
    const count = this.#echoes.get(digest) ?? 0;
    if (count > 1) this.#echoes.set(digest, count - 1);
    else this.#echoes.delete(digest);
    return count > 0;
  }
}

function digestOf(topic: string, payload: string | Buffer): string {
  return createHash('sha256').update(`${topic}\0`).update(payload).digest('base64');
}
