import type { Observable } from 'rxjs';
import type { Parts } from '../door/parts.js';
import type { People } from '../door/people.js';
import type { Site } from '../door/site.js';
import type { Keys } from './keys.js';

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
  publish$(topic: string, payload: string | Buffer, options?: { retain?: boolean }): Observable<never>;
  /**
   * Emits what others publish on the topics, in which `+` stands for any one level. `then$` starts once the broker has
   * taken the subscription. Without `stored`, messages that were retained before are left out.
   */
  listen$(topics: readonly string[], options?: { stored?: boolean }, then$?: Observable<unknown>): Observable<Message>;
}

/** A door of a site. */
export interface Member extends Pick<Parts, 'id' | 'status' | 'logbook'> {
  readonly people: People;
  readonly keys: Keys;
  /** The topics, besides its state and availability, on which the broker retains something for a door. */
  readonly otherTopicsOf?: ((door: string) => readonly string[]) | undefined;
}

/** What it does there. */
export interface Role<C = Connection> {
  /** Its work with or without a broker. */
  readonly work$: Observable<unknown>;
  /** Its work on one connection. It starts `then$` once the broker has shown that it allows that work. */
  exchange$(connection: C, then$: Observable<unknown>): Observable<unknown>;
  readonly site?: Site;
}
