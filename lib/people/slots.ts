import { concat, concatMap, defer, of, type Observable } from 'rxjs';
import type { Progress, Sensor, Slots } from '../index.js';
import { turnOf } from '../link/index.js';
import { CopyRecord } from './record.js';
import { personOf, type Person } from './roster.js';
import { timed, type RosterStore } from './store.js';
import { survey$ } from './survey.js';

/** The slots in use, and whose they are. */
export interface NamedSlots extends Slots {
  /** Those that hold a finger of someone on the roster. */
  readonly people: readonly { readonly slot: number; readonly person: Person; readonly label: string }[];
}

/** Reads every template to say whose it is, and changes nothing on the module. Ends with `slots`. */
export function nameSlots$(sensor: Sensor, store: RosterStore): Observable<Progress | NamedSlots> {
  return defer(() =>
    turnOf(sensor).take$((job) => {
      const record = new CopyRecord(timed(store, job));
      return survey$(job, timed(store, job)).pipe(
        concatMap((event): Observable<Progress | NamedSlots> => {
          if (event.type === 'progress') return of(event);
          const { occupants } = event;
          const people = occupants.flatMap(({ slot, owner }) =>
            typeof owner === 'object' ? { slot, person: personOf(owner.person), label: owner.finger.label } : [],
          );
          record.addAll(occupants);
          return concat(
            record.save$,
            of<NamedSlots>({ type: 'slots', slots: occupants.map(({ slot }) => slot), people }),
          );
        }),
      );
    }, 'job'),
  );
}
