// What the other parts of a door know of its log, whatever keeps it.

import type { Observable } from 'rxjs';
import type { RetryReason } from '../index.js';
import type { DenialReason } from '../people/index.js';
import type { Change } from './changes.js';
import type { DoorEvent, LockOutcome } from './events.js';
import { MODULE_AWAY } from './health.js';

/** Presses that cannot be read share one entry for this long, or until someone is matched. */
const UNREADABLE_MS = 600_000;

/** One line of the log. The fields after `what` are those of the event. */
export interface Entry extends Partial<Omit<Change, 'type'>> {
  readonly id: string;
  readonly time: string;
  readonly door: string;
  readonly what:
    | 'matched'
    | 'no-match'
    | 'denied'
    | 'unreadable'
    | 'unlock'
    | 'change'
    | 'problem'
    | 'cleared'
    | 'follower-offline'
    | 'follower-online'
    | 'note'
    | 'start'
    | 'damaged';
  readonly reason?: DenialReason;
  readonly score?: number;
  readonly unknownSlot?: number;
  readonly code?: string;
  readonly message?: string;
  readonly follower?: string;
  /** Of a match or a request, once it is known. */
  readonly lock?: LockOutcome;
  /** Of presses that could not be read: how many, and the time of the last and what was wrong with it. */
  readonly count?: number;
  readonly last?: string;
  readonly why?: RetryReason;
}

/** A door whose entries do not reach this log. */
export interface Gap {
  readonly door: string;
  /** `offline`, `no-log`, `no-leader`, or the code of a problem. */
  readonly why: string;
}

/** Entries, in the order of their times. */
export interface LogPage {
  /** Empty if `csv` was asked for. */
  readonly entries: readonly Entry[];
  readonly csv?: string;
  /** With `withDoors`: every door that has an entry in the log. */
  readonly doors?: readonly string[];
  /** Present if there may be more. It is the `after` of the next page. */
  readonly next?: string;
  /** Present if entries may be missing. `since` is the time of that door's last, or `null` if the log has none. */
  readonly missing?: readonly (Gap & { readonly since: string | null })[];
}

export function isAtDoor({ what }: Entry): boolean {
  return ['matched', 'no-match', 'denied', 'unreadable', 'unlock'].includes(what);
}

/**
 * Gives nothing for an event that is not logged. `recent` has the door's last entries, the newest first. The result may
 * be a new version of one of those, with its id.
 */
export function entryOf(door: string, event: DoorEvent, recent: readonly Entry[] = []): Entry | undefined {
  const { id, time } = event;
  const head = { id, time, door };
  switch (event.type) {
    case 'matched': {
      const { slot, score } = event;
      return { ...head, what: 'matched', ...('person' in event && { person: event.person }), slot, score };
    }
    case 'no-match':
      if ('denied' in event && event.denied) return { ...head, what: 'denied', ...event.denied };
      return { ...head, what: 'no-match', unknownSlot: event.unknownSlot, code: event.error?.code };
    case 'retry': {
      const run = recent.find(({ what }) => what === 'unreadable' || what === 'matched');
      const joins = run?.count !== undefined && Math.abs(event.capturedAt - Date.parse(run.time)) < UNREADABLE_MS;
      const first = joins ? { ...run, count: run.count + 1 } : { ...head, count: 1 };
      return { ...first, what: 'unreadable', last: time, why: event.reason };
    }
    case 'lock': {
      const cause = recent.find((entry) => entry.id === event.of);
      return cause && { ...cause, lock: event.outcome };
    }
    case 'offline':
      return { ...head, what: 'problem', ...MODULE_AWAY };
    case 'online':
      return event.again && { ...head, what: 'cleared', code: MODULE_AWAY.code, message: 'The module is back.' };
    case 'synced':
      return undefined;
    default: {
      // The leader logs its changes, once for all doors.
      if ('by' in event && event.by === 'leader') return undefined;
      const { type, ...details } = event;
      return { ...head, what: type, ...details };
    }
  }
}

/** Puts an entry first, or in the place of its earlier version. */
export function withEntry(entries: readonly Entry[], entry: Entry): Entry[] {
  const isSame = ({ id }: Entry): boolean => id === entry.id;
  return entries.some(isSame) ? entries.map((one) => (isSame(one) ? amended(one, entry) : one)) : [entry, ...entries];
}

/** What a later version of an entry may add to it. It gives `entry` itself if that is nothing. */
export function amended(entry: Entry, { lock, count = 0, last, why }: Entry): Entry {
  if (lock && !entry.lock) return { ...entry, lock };
  return count > (entry.count ?? Infinity) ? { ...entry, count, last, why } : entry;
}

/** A door's log, as the door and its site need it. A log that fails gives and takes nothing. */
export interface Logbook {
  /** Empty until the log has been opened. */
  readonly id$: Observable<string>;
  readonly written$: Observable<unknown>;
  hasPeople(): boolean;
  /** The latest time that the door has logged while the roster's last change was the one made at `changedAt`. */
  latestSince(changedAt: number): number | undefined;
  /** Names the leader's log, whose part is kept until it has taken it, or says that there is none. */
  sendTo(leaderLog: string | undefined): void;
  /** The next of this door's entries that the leader's log lacks, and what to call once it has them, which may fail. */
  unsent(): { readonly entries: readonly object[]; readonly markSent: () => boolean } | undefined;
  /** Adds another door's entries, and emits once they are safe. */
  take$(door: string, entries: readonly unknown[]): Observable<unknown>;
  /** A leader's word on its followers: each has an empty `why` if its entries arrive. */
  expect(followers: readonly Gap[]): void;
}
