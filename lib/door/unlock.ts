import {
  AsyncSubject,
  catchError,
  defaultIfEmpty,
  defer,
  ignoreElements,
  map,
  of,
  takeUntil,
  timeout,
  type Observable,
} from 'rxjs';
import { messageOf } from '../protocol/error.js';
import type { DoorOptions, Opening } from './options.js';
import { RequestError } from './request-error.js';
import type { Status } from './status.js';

/** By then the person may have left. */
export const LATE_MS = 10_000;
const STUCK_MS = 60_000;
/** A request is answered once `unlock` has ended, or has been at work this long without failing. */
const ANSWER_MS = 1000;

/** Runs the user's `unlock`, one call at a time. */
export class Unlocker {
  #running = false;

  constructor(
    private readonly unlock: NonNullable<DoorOptions['unlock']>,
    private readonly status: Status,
  ) {}

  admit(opening: Opening, capturedAt: number): void {
    const age = this.status.scheduler.now() - capturedAt;
    if (age > LATE_MS)
      this.#report('late-match', `A match came ${Math.round(age / 1000)} s after its press, and unlocked nothing.`);
    else if (!this.#running) this.#start(opening);
  }

  request$(by: string): Observable<{ type: 'unlocked' }> {
    if (this.#running) throw new RequestError('busy', 'The door is being unlocked already.');
    const { status } = this;
    const stamp = status.stamp();
    const failure$ = this.#start({ id: stamp.id });
    status.tell({ type: 'unlock', by }, stamp);
    return failure$.pipe(
      timeout({ first: ANSWER_MS, with: () => of(undefined), scheduler: status.scheduler }),
      map((failure) => {
        if (failure !== undefined) throw new RequestError('unlock-failed', failure);
        return { type: 'unlocked' };
      }),
    );
  }

  /** Gives why it failed, or `undefined`. Nothing ever unsubscribes from `unlock`, which may have a relay to release. */
  #start(opening: Opening): Observable<string | undefined> {
    const { status } = this;
    const failure = new AsyncSubject<string | undefined>();
    this.#running = true;
    defer(() => this.unlock(opening))
      .pipe(
        ignoreElements(),
        defaultIfEmpty(undefined),
        catchError((error: unknown) => of(`The door may not have opened. ${messageOf(error)}`)),
      )
      .subscribe(failure);
    const stuck = 'The unlock command is still running after a minute. The door may be open.';
    failure
      .pipe(timeout({ first: STUCK_MS, with: () => of(stuck), scheduler: status.scheduler }), takeUntil(status.end$))
      .subscribe((message) => {
        this.#running = false;
        if (message === undefined) status.report('unlock', undefined);
        else this.#report('unlock-failed', message);
      });
    return failure;
  }

  /** Each is an event, also if the last was the same. */
  #report(code: string, message: string): void {
    this.status.report('unlock', undefined);
    this.status.report('unlock', { code, message });
  }
}
