import * as t from 'io-ts';
import { Flag, optional, Text } from '../../lib/door/for-adapters.js';
import type { DoorOptions } from '../../lib/door/index.js';

/** What {@link mqttAdapter} takes. */
export interface MqttOptions {
  /** The broker, as in `mqtts://user:password@host:8883`. The schemes are `mqtt`, `mqtts`, `ws` and `wss`. */
  readonly url: string;
  /** The certificates, in PEM, of the authorities to trust for TLS. The default is Node's. */
  readonly ca?: string | undefined;
  /** From {@link createSiteKeys}: the leader's key or the followers', as the door's role needs. */
  readonly siteKey?: string | undefined;
  /** Whether to take requests. Whoever can publish them can enroll their own finger. */
  readonly allowManagement?: boolean | undefined;
  /** Whether a broker's refusal at the start is only a problem, which is tried again. By default it ends the door. */
  readonly keepTrying?: boolean | undefined;
}

/** What {@link serve$} takes. */
export interface ServeOptions extends Omit<DoorOptions, 'keepTrying'>, MqttOptions {}

const [text, flag] = [optional(Text), optional(Flag)];
export const Options = t.type({ url: Text, ca: t.unknown, siteKey: text, allowManagement: flag, keepTrying: flag });
