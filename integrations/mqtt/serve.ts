import { defer, filter, type Observable } from 'rxjs';
import { door$, type DoorVerdict, type Problem, type Serving, type Stamp } from '../../lib/door/index.js';
import type { DetailedPersonPress, RosterStore } from '../../lib/people/index.js';
import { mqttAdapter } from './adapter.js';
import type { ServeOptions } from './options.js';

/** What {@link serve$} emits. Verdicts and problems have the `id` and `time` that they have everywhere else. */
export type ServeEvent = Serving | ((DoorVerdict | Problem) & Partial<Stamp>);

const TYPES: readonly string[] = ['serving', 'matched', 'no-match', 'problem'] satisfies ServeEvent['type'][];

/** With a store, every `matched` has its `person`, and a `no-match` may have `denied`. */
export function serve$(
  options: ServeOptions & { readonly store: RosterStore },
): Observable<Serving | ((Exclude<DetailedPersonPress, { type: 'retry' }> | Problem) & Partial<Stamp>)>;
/**
 * Runs a door with {@link mqttAdapter}, until it is unsubscribed or its sensor is closed. It emits `serving` once, each
 * verdict, with or without a broker, and each `problem` that it outlives. It fails only where a retry cannot help: bad
 * options, a store that does not open, and without `keepTrying` a module's password, or at the start an {@link MqttError} for the login, the
 * certificate or the ACL.
 *
 * @example
 * ```ts
 * serve$({ url: 'mqtt://localhost', door: 'front', sensor, store }).subscribe(console.log);
 * ```
 */
export function serve$(options: ServeOptions): Observable<ServeEvent>;
export function serve$(options: ServeOptions): Observable<ServeEvent> {
  return defer(() => {
    const { url, ca, siteKey, allowManagement, keepTrying, ...door } = options;
    return door$({ ...door, keepTrying }, mqttAdapter({ url, ca, siteKey, allowManagement, keepTrying }));
  }).pipe(filter((event): event is typeof event & ServeEvent => TYPES.includes(event.type)));
}
