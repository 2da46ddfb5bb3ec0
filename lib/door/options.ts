import type { ObservableInput } from 'rxjs';
import { SensorError, type AbortSignalLike, type LightOptions, type Sensor } from '../index.js';
import type { Person, RosterStore } from '../people/index.js';
import { DOOR_ID } from '../people/roster.js';
import { quote } from '../protocol/error.js';

/** The event for which a door is unlocked: a match, or a request. */
export interface Opening {
  /** The event's. */
  readonly id: string;
  /** Absent for a request, and at a door that goes by slots. */
  readonly person?: Person;
}

/** What {@link door$} takes. */
export interface DoorOptions {
  /** The door's id: up to 64 letters, digits, `_` and `-`, and not `site`. */
  readonly door: string;
  /** The door's module. Only a leader may have none. */
  readonly sensor?: Sensor | undefined;
  /** The people who may enter. Without it the door goes by slots. */
  readonly store?: RosterStore | undefined;
  /** Whether the store holds a site's roster, or a copy of it. The default is neither. */
  readonly role?: 'lead' | 'follow' | undefined;
  /**
   * Opens the door and locks it again. It is called for each match before anything else hears of it, unless the last
   * call is still at work or the press is over 10 s old. It is left to finish if the door stops, and closing the sensor
   * waits for it.
   */
  readonly unlock?: ((opening: Opening) => ObservableInput<unknown>) | undefined;
  /** What the light shows while nobody is there. The default is off. */
  readonly light?: LightOptions | undefined;
  /** Whether a module that cannot be used, as for its password or pairing, is only a problem. By default it ends the door. */
  readonly keepTrying?: boolean | undefined;
  /** Stops the door, which completes once `unlock` has ended. It is for a leader that has no sensor to close. */
  readonly signal?: AbortSignalLike | undefined;
}

const KEYS = ['door', 'sensor', 'store', 'role', 'unlock', 'light', 'keepTrying', 'signal'];

export function invalid(message: string, hint?: string): SensorError {
  return new SensorError('invalid-argument', message, { hint });
}

export function isDoorId(id: unknown): id is string {
  return typeof id === 'string' && DOOR_ID.test(id) && id !== 'site';
}

export function checkOptions(options: DoorOptions): void {
  const { door, sensor, store, role, unlock, keepTrying } = options;
  const unknown = Object.keys(options).find((key) => !KEYS.includes(key));
  if (unknown !== undefined) throw invalid(`There is no option ${quote(unknown)} here.`);
  if (!isDoorId(door)) throw invalid('A door\'s id has 1 to 64 letters, digits, _ and -, and is not "site".');
  if (![undefined, 'lead', 'follow'].includes(role)) throw invalid('`role` must be "lead" or "follow".');
  if (!['undefined', 'function'].includes(typeof unlock)) throw invalid('`unlock` must be a function.');
  if (!['undefined', 'boolean'].includes(typeof keepTrying)) throw invalid('`keepTrying` must be true or false.');
  if (role && !store) throw invalid('Leading and following need a store of people.');
  if (!sensor && role !== 'lead') throw invalid('Only a leader may have no sensor.');
}
