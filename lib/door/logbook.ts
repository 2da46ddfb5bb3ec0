// What the other parts of a door know of its log, whatever keeps it.

import type { Observable } from 'rxjs';
import type { DenialReason } from '../people/index.js';
import type { Change } from './changes.js';

/** @internal One line of the log. The fields after `what` are those of the event. */
export interface Entry extends Partial<Omit<Change, 'type'>> {
  readonly id: string;
  readonly time: string;
  readonly door: string;
  readonly what: 'matched' | 'no-match' | 'denied' | 'unlock' | 'change' | 'problem' | 'start';
  readonly reason?: DenialReason;
  readonly score?: number;
  readonly unknownSlot?: number;
  readonly code?: string;
  readonly message?: string;
}

/** @internal A door's log, as its site needs it. A log that fails gives and takes nothing. */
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
