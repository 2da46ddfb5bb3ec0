// The parts of a running door. Only `lib` sees them, and an adapter asks through the functions here.

import { AsyncSubject, asyncScheduler, defer, tap } from 'rxjs';
import type { MonoTypeOperatorFunction, Observable, SchedulerLike, Subject } from 'rxjs';
import type { Door } from './door.js';
import type { Enrolment } from './enrolment.js';
import type { Trouble } from './events.js';
import type { RestingLight } from './light.js';
import type { Logbook } from './logbook.js';
import type { People } from './people.js';
import type { Site } from './site.js';
import type { Stalls } from './stalls.js';
import type { Status } from './status.js';
import type { Unlocker } from './unlock.js';

export interface Parts {
  readonly id: string;
  readonly status: Status;
  /** Emits once, when the store is open. */
  readonly people$: Observable<People | undefined>;
  readonly unlocker: Unlocker | undefined;
  readonly light: RestingLight | undefined;
  readonly enrolment: Enrolment;
  readonly stalls: Stalls;
  readonly keepTrying: boolean;
  /** Hears that a request may have changed what the module holds. */
  readonly writes: Subject<void>;
  /** `serving` comes when all of these have completed. */
  readonly waits: Observable<unknown>[];
  people?: People | undefined;
  site?: Site | undefined;
  logbook?: Logbook;
}

/** By the door's `requests`, which a wrapper's copy of a door shares with it. */
export const PARTS = new WeakMap<Door['requests'], Parts>();

export function schedulerOf(door: Door): SchedulerLike {
  return PARTS.get(door.requests)?.status.scheduler ?? asyncScheduler;
}

/** When the door's roster was last changed, if it has rules. */
export function lastChangeOf(door: Door): number | undefined {
  const rules = PARTS.get(door.requests)?.people?.roster.accessRules;
  return rules && (rules.changedAt ?? 0);
}

/** Holds the door's `serving` back until the first value. */
export function holdServing<T>(door: Door): MonoTypeOperatorFunction<T> {
  return (source$) =>
    defer(() => {
      const wait = new AsyncSubject<void>();
      wait.next();
      PARTS.get(door.requests)?.waits.push(wait);
      return source$.pipe(tap({ next: () => wait.complete(), finalize: () => wait.complete() }));
    });
}

/** Lets the door's site send and take a log's entries. */
export function shareLog(door: Door, logbook: Logbook): void {
  const parts = PARTS.get(door.requests);
  if (parts) parts.logbook = logbook;
  // Until a follower has heard from its leader, there may be a log that wants its entries.
  if (parts?.status.current.role === 'follow') logbook.sendTo('');
}

/** `door.report` for this package's adapters, where only a code in the table of problems compiles. */
export function report(door: Pick<Door, 'report'>, part: string, trouble: Trouble | undefined): void {
  door.report(trouble?.code ?? part, trouble?.message, part);
}

/** For a problem that is over already, so that only its event is wanted. */
export function tellOnce(door: Door, trouble: Trouble): void {
  const status = PARTS.get(door.requests)?.status;
  if (status) status.tell({ type: 'problem', ...trouble });
  else door.note(trouble.message);
}
