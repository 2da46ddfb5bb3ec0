import { map, type Observable } from 'rxjs';
import type { Sensor } from '../link/sensor.js';
import type { Progress } from './events.js';
import { flow$ } from './steps/flow.js';
import { damagedSlots, survey$ } from './steps/survey.js';

/** The slots in use. */
export interface Slots {
  /** Tells this event from the others. */
  readonly type: 'slots';
  /** In ascending order. */
  readonly slots: readonly number[];
}

/**
 * Lists the used slots. Ends with `slots`. On a module without a sound index it tries slot after slot and emits
 * `progress`, and it fails with `damaged-slot` if it finds fewer templates than the module counts.
 */
export function listSlots$(sensor: Sensor): Observable<Progress | Slots> {
  return flow$(sensor, (turn) =>
    survey$(turn).pipe(
      map((event): Progress | Slots => {
        if (event.type === 'progress') return event;
        if (event.unreadable > 0) throw damagedSlots(event);
        return { type: 'slots', slots: event.slots };
      }),
    ),
  );
}
