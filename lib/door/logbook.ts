// What the other parts of a door know of its log, whatever keeps it.

import type { Observable } from 'rxjs';
import type { DenialReason } from '../people/index.js';
import type { Change } from './changes.js';
import type { DoorEvent } from './events.js';

/** One line of the log. The fields after `what` are those of the event. */
export interface Entry extends Partial<Omit<Change, 'type'>> {
  readonly id: string;
  readonly time: string;
  readonly door: string;
  readonly what: 'matched' | 'no-match' | 'denied' | 'unlock' | 'change' | 'problem' | 'note' | 'start';
  readonly reason?: DenialReason;
  readonly score?: number;
  readonly unknownSlot?: number;
  readonly code?: string;
  readonly message?: string;
}

/** Entries, in the order of their times. */
export interface LogPage {
  /** Empty if `csv` was asked for. */
  readonly entries: readonly Entry[];
  readonly csv?: string;
  /** Present if there may be more. It is the `after` of the next page. */
  readonly next?: string;
}

/** Gives nothing for an event that is not logged. */
export function entryOf(door: string, event: DoorEvent): Entry | undefined {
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
    case 'offline':
      return { ...head, what: 'problem', code: 'disconnected', message: 'The module is gone.' };
    case 'start':
    case 'unlock':
    case 'change':
    case 'note':
    case 'problem': {
      // The leader logs its changes, once for all doors.
      if ('by' in event && event.by === 'leader') return undefined;
      const { type, ...details } = event;
      return { ...head, what: type, ...details };
    }
    default:
      return undefined;
  }
}

/** A door's log, as its site needs it. A log that fails gives and takes nothing. */
export interface Logbook {
  /** Empty until the log has been opened. */
  readonly id$: Observable<string>;
  readonly written$: Observable<unknown>;
  /** Names the leader's log, whose part is kept until it has taken it, or says that there is none. */
  sendTo(leaderLog: string | undefined): void;
  /** The next of this door's entries that the leader's log lacks, and what to call once it has them, which may fail. */
  unsent(): { readonly entries: readonly object[]; readonly markSent: () => boolean } | undefined;
  /** Adds another door's entries, and emits once they are safe. */
  take$(door: string, entries: readonly unknown[]): Observable<unknown>;
}
