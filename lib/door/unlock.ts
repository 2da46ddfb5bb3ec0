import { AsyncSubject, catchError, defaultIfEmpty, defer, ignoreElements, map, of, tap, timeout } from 'rxjs';
import type { Observable } from 'rxjs';
import type { Sensor } from '../index.js';
import { beforeClosing$, turnOf } from '../link/index.js';
import { messageOf } from '../protocol/error.js';
import type { Trouble } from './events.js';
import { RequestError } from './failure.js';
import type { DoorOptions, Opening } from './options.js';
import type { Status } from './status.js';

/** By then the person may have left. */
export const LATE_MS = 10_000;
const STUCK_MS = 60_000;
const STUCK = 'The unlock command is still running after a minute. The door may be open.';
/** A request is answered once `unlock` has ended, or has been at work this long without failing. */
const ANSWER_MS = 1000;

/** Runs the user's `unlock`, one call at a time. */
export class Unlocker {
  /** Emits when the call that is at work has ended, or is stuck. */
  running$: Observable<unknown> | undefined;

  constructor(
    private readonly unlock: NonNullable<DoorOptions['unlock']>,
    private readonly status: Status,
    private readonly sensor?: Sensor,
  ) {}

  admit(opening: Opening, capturedAt: number): void {
    const age = this.status.scheduler.now() - capturedAt;
    const message = `A match came ${Math.round(age / 1000)} s after its press, and unlocked nothing.`;
    if (age > LATE_MS) this.#report({ code: 'late-match', message });
    else if (!this.running$) this.#start(opening);
  }

  request$(by: string): Observable<{ readonly type: 'unlocked' }> {
    if (this.running$) throw new RequestError('busy', 'The door is being unlocked already.');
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
    const [failure, ended] = [new AsyncSubject<string | undefined>(), new AsyncSubject<unknown>()];
    const end$ = failure.pipe(
      timeout({ first: STUCK_MS, with: () => of(STUCK), scheduler: this.status.scheduler }),
      tap((message) => {
        this.running$ = undefined;
        this.#report(message === undefined ? undefined : { code: 'unlock-failed', message });
      }),
    );
    this.running$ = ended;
    (this.sensor ? beforeClosing$(turnOf(this.sensor), end$) : end$).subscribe(ended);
    defer(() => this.unlock(opening))
      .pipe(
        ignoreElements(),
        defaultIfEmpty(undefined),
        catchError((error: unknown) => of(`The door may not have opened. ${messageOf(error)}`)),
      )
      .subscribe(failure);
    return failure;
  }

  /** Each is an event, also if the last was the same. */
  #report(trouble: Trouble | undefined): void {
    this.status.report('unlock', undefined);
    this.status.report('unlock', trouble);
  }
}
