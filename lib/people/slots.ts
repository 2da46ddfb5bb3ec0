import * as t from 'io-ts';
import { concat, concatMap, defer, from, map, of, toArray, type Observable } from 'rxjs';
import { withErrorClock } from '../protocol/error-clock.js';
import type { Progress, Sensor, Slots } from '../index.js';
import { readSlot$, Slot } from '../library/index.js';
import { turnOf } from '../link/index.js';
import { checkedOptions, Flag } from '../protocol/check.js';
import { ownerInSlot } from './copies.js';
import { CopyRecord } from './record.js';
import { personOf, type Person } from './roster.js';
import { timed, type RosterStore } from './store.js';
import { survey$, type Occupant } from './survey.js';

/** The slots in use, and whose they are. */
export interface NamedSlots extends Slots {
  /** Those that hold a finger of someone on the roster. */
  readonly people: readonly { readonly slot: number; readonly person: Person; readonly label: string }[];
}

/**
 * Reads every template, or those in `slots`, to say whose it is, and changes nothing on the module. Ends with `slots`.
 * With `cached` and no `slots`, it goes by what this connection has read already, as a sync does.
 */
export function nameSlots$(
  sensor: Sensor,
  store: RosterStore,
  options: { readonly slots?: readonly number[] | undefined; readonly cached?: boolean | undefined } = {},
): Observable<Progress | NamedSlots> {
  return defer(() => {
    const { slots, cached = false } = checkedOptions(
      t.partial({ slots: t.readonlyArray(Slot), cached: Flag }),
      options,
    );
    const named$: Observable<Progress | NamedSlots> = slots
      ? nameSome$(sensor, store, slots)
      : nameAll$(sensor, store, cached);
    return named$.pipe(withErrorClock(turnOf(sensor)));
  });
}

function nameSome$(sensor: Sensor, store: RosterStore, slots: readonly number[]): Observable<NamedSlots> {
  return turnOf(sensor).take$((turn) =>
    from(slots).pipe(
      concatMap((slot) => readSlot$(turn, slot).pipe(concatMap((data) => (data ? [{ slot, data }] : [])))),
      toArray(),
      concatMap((read) =>
        timed(store, turn).load$.pipe(
          map((roster) => named(read.map((stored) => ({ ...stored, owner: ownerInSlot(turn, roster, stored) })))),
        ),
      ),
    ),
  );
}

function named(occupants: readonly Occupant[]): NamedSlots {
  const people = occupants.flatMap(({ slot, owner }) =>
    typeof owner === 'object' ? { slot, person: personOf(owner.person), label: owner.finger.label } : [],
  );
  return { type: 'slots', slots: occupants.map(({ slot }) => slot), people };
}

function nameAll$(sensor: Sensor, store: RosterStore, cached: boolean): Observable<Progress | NamedSlots> {
  return defer(() =>
    turnOf(sensor).take$((job) => {
      const record = new CopyRecord(timed(store, job));
      return survey$(job, timed(store, job), { cached }).pipe(
        concatMap((event): Observable<Progress | NamedSlots> => {
          if (event.type === 'progress') return of(event);
          record.addAll(event.occupants);
          return concat(record.save$, of(named(event.occupants)));
        }),
      );
    }, 'job'),
  );
}
