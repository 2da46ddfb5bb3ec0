import { SensorError, type Sensor } from '../../lib/index.js';
import type { RosterStore } from '../../lib/people/index.js';

/** What {@link serve$} takes. */
export interface ServeOptions {
  /** The broker, as in `mqtts://user:password@host:8883`. The schemes are `mqtt`, `mqtts`, `ws` and `wss`. */
  readonly url: string;
  /** The certificates, in PEM, of the authorities to trust for TLS. The default is Node's. */
  readonly ca?: string | undefined;
  /** The door's id in topics: up to 64 letters, digits, `_` and `-`, and not `site`. */
  readonly door: string;
  /** The door's module. Only a leader may have none. */
  readonly sensor?: Sensor | undefined;
  /** The people who may enter. Without it the door goes by slots. */
  readonly store?: RosterStore | undefined;
  /** Whether the store holds the site's roster, or a copy of it. The default is neither. */
  readonly role?: 'lead' | 'follow' | undefined;
  /** From {@link createSiteKeys}: the leader's key or the followers', as the role needs. */
  readonly siteKey?: string | undefined;
  /** Whether to take requests. Whoever can publish them can enroll their own finger. */
  readonly allowManagement?: boolean | undefined;
}

const KEYS = ['url', 'ca', 'door', 'sensor', 'store', 'role', 'siteKey', 'allowManagement'];

export function invalid(message: string, hint?: string): SensorError {
  return new SensorError('invalid-argument', message, { hint });
}

export function isDoorId(id: unknown): id is string {
  return typeof id === 'string' && /^[\w-]{1,64}$/.test(id) && id !== 'site';
}

export function checkOptions(options: ServeOptions): void {
  const { door, sensor, store, role } = options;
  const unknown = Object.keys(options).find((key) => !KEYS.includes(key));
  if (unknown !== undefined) throw invalid(`There is no option ${JSON.stringify(unknown.slice(0, 40))} here.`);
  if (!isDoorId(door)) throw invalid('A door\'s id has 1 to 64 letters, digits, _ and -, and is not "site".');
  if (![undefined, 'lead', 'follow'].includes(role)) throw invalid('`role` must be "lead" or "follow".');
  if (![undefined, true, false].includes(options.allowManagement))
    throw invalid('`allowManagement` must be true or false.');
  if (role && !store) throw invalid('Leading and following need a store of people.');
  if (!sensor && role !== 'lead') throw invalid('Only a leader may have no sensor.');
}
