import type { Observable } from 'rxjs';

export interface Message {
  readonly topic: string;
  readonly payload: Buffer;
  readonly retained: boolean;
}

/**
 * One connection to a broker of any kind, which keeps the last retained message of each topic. It may lose, repeat and
 * forge messages. If it denies a topic, that call fails with an error that has a `code` and a `hint`.
 */
export interface Connection {
  readonly maxPacketBytes: number;
  /** Completes when the broker has taken the message. */
  publish$(topic: string, payload: string | Buffer, options?: { readonly retain?: boolean }): Observable<never>;
  /**
   * Emits what others publish on the topics, in which `+` stands for any one level. `then$` starts once the broker has
   * taken the subscription. Without `stored`, messages that were retained before are left out.
   */
  listen$(
    topics: readonly string[],
    options?: { readonly stored?: boolean },
    then$?: Observable<never>,
  ): Observable<Message>;
}
