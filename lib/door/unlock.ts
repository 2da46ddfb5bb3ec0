import { AsyncSubject, catchError, defaultIfEmpty, defer, identity, ignoreElements, map, of, tap, timeout } from 'rxjs';
import type { Observable } from 'rxjs';
import type { Sensor } from '../index.js';
import { beforeClosing$, turnOf } from '../link/index.js';
import { messageOf } from '../protocol/error.js';
import type { Happening, Stamp } from './events.js';
import { RequestError } from './failure.js';
import type { DoorOptions, Opening } from './options.js';
import type { Status } from './status.js';

/** By then the person may have left. */
export const LATE_MS = 10_000;
const STUCK_MS = 60_000;
const STUCK = {
  outcome: 'stuck',
  message: 'The unlock command is still running after a minute. The door may be open, or may not have opened.',
} as const;
/** A request that does not `wait` is answered once `unlock` has ended, or has been at work this long without failing. */
const ANSWER_MS = 1000;

/** How a call of `unlock` has ended. */
type End =
  | { readonly outcome: 'done'; readonly message?: undefined }
  | { readonly outcome: 'failed' | 'stuck'; readonly message: string };

/** The answer to a request. With `running`, the command has not ended, and may yet fail. */
export interface Unlocked {
  readonly type: 'unlocked';
  readonly running?: true;
}

/** Runs the user's `unlock`, one call at a time. It tells of each match and request, and then of what became of it. */
export class Unlocker {
  /** Emits when the call that is at work has ended, or is stuck. */
  running$: Observable<unknown> | undefined;

  constructor(
    private readonly unlock: NonNullable<DoorOptions['unlock']>,
    private readonly status: Status,
    private readonly sensor?: Sensor,
  ) {}

  admit(match: Extract<Happening, { type: 'matched' }>, stamp: Stamp): void {
    const { status } = this;
    const age = status.scheduler.now() - match.capturedAt;
    const outcome = age > LATE_MS ? 'late' : this.running$ && 'busy';
    if (!outcome) return void this.#start(match, stamp);
    status.tell(match, stamp);
    status.tell({ type: 'lock', of: stamp.id, outcome });
    const message = `A match came ${Math.round(age / 1000)} s after its press, so the unlock command was not run.`;
    if (outcome === 'late') status.repeat('late', { code: 'late-match', message });
  }

  request$(by: string, wait = false): Observable<Unlocked> {
    if (this.running$) throw new RequestError('busy', 'The unlock command is running already.');
    const { scheduler } = this.status;
    const running$ = of<Unlocked>({ type: 'unlocked', running: true });
    return this.#start({ type: 'unlock', by }, this.status.stamp()).pipe(
      map(({ message }): Unlocked => {
        if (message !== undefined) throw new RequestError('unlock-failed', message);
        return { type: 'unlocked' };
      }),
      wait ? identity : timeout({ first: ANSWER_MS, with: () => running$, scheduler }),
    );
  }

  /** Nothing ever unsubscribes from `unlock`, which may have a relay to release. */
  #start(cause: Happening, stamp: Stamp): Observable<End> {
    const { status, sensor } = this;
    const opening: Opening = { id: stamp.id, ...('person' in cause && { person: cause.person }) };
    const [call, ended] = [new AsyncSubject<End>(), new AsyncSubject<End>()];
    this.running$ = ended;
    defer(() => this.unlock(opening))
      .pipe(
        ignoreElements(),
        defaultIfEmpty<never, End>({ outcome: 'done' }),
        catchError((error: unknown) =>
          of<End>({ outcome: 'failed', message: `The door may not have opened. ${messageOf(error)}` }),
        ),
      )
      .subscribe(call);
    const end$ = defer(() => (status.tell(cause, stamp), call)).pipe(
      timeout({ first: STUCK_MS, with: () => of(STUCK), scheduler: status.scheduler }),
      tap(({ outcome, message }) => {
        this.running$ = undefined;
        status.report('late', undefined);
        if (message === undefined) status.report('unlock', undefined);
        else status.repeat('unlock', { code: 'unlock-failed', message });
        status.tell({ type: 'lock', of: stamp.id, outcome });
      }),
    );
    (sensor ? beforeClosing$(turnOf(sensor), end$) : end$).subscribe(ended);
    return ended;
  }
}
