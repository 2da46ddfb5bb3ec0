// What a door's requests need to know of its site, whatever joins the doors.

import { map, type Observable } from 'rxjs';
import { SensorError } from '../index.js';
import type { Roster, RosterStore } from '../people/index.js';
import { refuseCopy } from '../people/roster.js';
import { timed } from '../people/store.js';
import { quote } from '../protocol/error.js';
import type { Health } from './health.js';
import { invalid } from './options.js';
import type { DoorState } from './state.js';

/** A door at which a change does not hold yet. */
export interface Pending {
  /** Its id. */
  readonly door: string;
  /** `offline`, `syncing`, `no-leader` and so on, or the code of its problem. */
  readonly why: string;
}

/** The doors that a leader has seen. */
export interface Doors {
  /** Tells this event from the others. */
  readonly type: 'doors';
  /**
   * One that is in step has no `why`, and its `revision` is `null` if that is not known. Its `health` is a separate fact.
   * It is `unknown`, with no `problems`, while the door is away or has not answered this leader.
   */
  readonly doors: readonly {
    readonly door: string;
    readonly revision: number | null;
    readonly why?: string;
    readonly health: Health | 'unknown';
    readonly problems: DoorState['problems'];
  }[];
  /** By door, when it went offline, if the leader saw that. */
  readonly offlineSince?: Readonly<Record<string, string>>;
}

/** The door is no longer waited for. */
export interface DoorForgotten {
  /** Tells this event from the others. */
  readonly type: 'door-forgotten';
  /** Its id. */
  readonly door: string;
}

/** What a change needs at a door, besides being saved there: its templates in the module, or a clock that is right. */
export interface Needs {
  readonly templates?: boolean | undefined;
  readonly clock?: boolean | undefined;
}

/** The running leader's view. */
export interface Site {
  list(): Doors;
  isOnline(door: string): boolean;
  /** Waits a while for every door to save the present roster, and emits those that have not. */
  pending$(needs: Needs): Observable<readonly Pending[]>;
}

export function knownDoors({ doors = [] }: Roster): string[] {
  return doors.flatMap(({ id, forgotten }) => (forgotten ? [] : id));
}

/** Those of a group's doors that its site has never seen. A roster with no followers knows too little to say. */
export function unknownDoors(roster: Roster, doors: readonly string[] | 'all', own: string | undefined): string[] {
  const known = knownDoors(roster);
  return doors === 'all' || known.length === 0 ? [] : doors.filter((door) => door !== own && !known.includes(door));
}

export function withoutDoor(roster: Roster, id: string): Roster {
  if (!knownDoors(roster).includes(id)) return roster;
  const doors = roster.doors?.map((one) =>
    one.id === id ? { id, forgotten: true as const, stamp: (one.stamp ?? 0) + 1 } : one,
  );
  return { ...roster, doors };
}

/** The doors that a roster's leader has seen, for when it does not run. Each has the `why` of `no-leader`. Ends with `doors`. */
export function listDoors$(store: RosterStore): Observable<Doors> {
  return timed(store).load$.pipe(
    map((roster) => {
      if (roster.following)
        throw new SensorError('unsupported', 'A follower knows no other doors.', { hint: 'Ask the leader.' });
      const unheard = { revision: null, why: 'no-leader', health: 'unknown', problems: [] } as const;
      return { type: 'doors', doors: knownDoors(roster).map((door) => ({ door, ...unheard })) };
    }),
  );
}

/** Stops waiting for a door, until it comes online again. Ends with `door-forgotten`. */
export function forgetDoor$(store: RosterStore, { door }: { readonly door: string }): Observable<DoorForgotten> {
  const forget = (roster: Roster): Roster => {
    refuseCopy(roster);
    if (knownDoors(roster).includes(door)) return withoutDoor(roster, door);
    throw invalid(`The leader knows no door ${quote(door, 64)}.`, 'List the doors to see their ids.');
  };
  return timed(store)
    .update$(forget)
    .pipe(map(() => ({ type: 'door-forgotten', door })));
}
