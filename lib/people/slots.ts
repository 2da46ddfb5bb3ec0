import { map, type Observable } from 'rxjs';
import type { Progress, Sensor, Slots } from '../index.js';
import { personOf, type Person } from './roster.js';
import type { RosterStore } from './store.js';
import { survey$ } from './survey.js';

/** The slots in use, and whose they are. */
export interface NamedSlots extends Slots {
  /** Those that hold a finger of someone on the roster. */
  readonly people: readonly { readonly slot: number; readonly person: Person; readonly label: string }[];
}

/** Reads every template to say whose it is, and changes nothing on the module. Ends with `slots`. */
export function nameSlots$(sensor: Sensor, store: RosterStore): Observable<Progress | NamedSlots> {
  return survey$(sensor, store).pipe(
    map((event) => {
      if (event.type === 'progress') return event;
      const people = event.occupants.flatMap(({ slot, owner }) =>
        typeof owner === 'object' ? { slot, person: personOf(owner.person), label: owner.finger.label } : [],
      );
      return { type: 'slots', slots: event.occupants.map(({ slot }) => slot), people };
    }),
  );
}
