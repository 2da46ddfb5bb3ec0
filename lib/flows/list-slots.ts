import * as t from 'io-ts';
import { map, type Observable } from 'rxjs';
import type { Progress } from '../events.js';
import { damagedSlots, inventory$ } from '../library/index.js';
import type { Sensor, Turn } from '../link/index.js';
import { Flag } from '../protocol/check.js';
import { flow$ } from './flow.js';

/** What {@link listSlots$} takes. */
export interface ListOptions {
  /** Whether to end with a list even if the module counts a template that it cannot read, or say where it is. */
  readonly skipDamaged?: boolean | undefined;
}

/** The slots in use. */
export interface Slots {
  /** Tells this event from the others. */
  readonly type: 'slots';
  /** In ascending order. */
  readonly slots: readonly number[];
  /** Present only if the module's own count is wrong: what it says. */
  readonly counted?: number;
}

/**
 * Lists the used slots. Ends with `slots`. On a module without a sound index it tries slot after slot and emits
 * `progress`, and it fails with `damaged-slot` if it finds fewer templates than the module counts.
 */
export function listSlots$(sensor: Sensor, options: ListOptions = {}): Observable<Progress | Slots> {
  const work = (turn: Turn): Observable<Progress | Slots> =>
    inventory$(turn).pipe(
      map((event): Progress | Slots => {
        if (event.type === 'progress') return event;
        if (event.unreadable > 0 && !options.skipDamaged) throw damagedSlots(event);
        // A damaged slot that the index can name is listed, so that it can be deleted.
        const { slots, damaged, counted } = event;
        const all = [...slots, ...damaged].sort((a, b) => a - b);
        return { type: 'slots', slots: all, ...(counted !== undefined && { counted }) };
      }),
    );
  return flow$(sensor, work, options, t.partial({ skipDamaged: Flag }));
}
