import {
  concatMap,
  connect,
  distinctUntilChanged,
  endWith,
  merge,
  Subject,
  takeUntil,
  tap,
  type Observable,
} from 'rxjs';
import { followWithLight, type Enrolled, type Progress, type Sensor, type Step } from '../index.js';
import { RequestError } from './failure.js';
import type { Status } from './status.js';

/** The one enrolment that a door runs at a time. */
export class Enrolment {
  /** An enrolment listens to it for as long as it runs. */
  readonly #cancels = new Subject<void>();

  constructor(private readonly status: Status) {}

  /** While the flow waits for the module, the progress of the sync that has it is passed on. */
  run$(sensor: Sensor, flow$: Observable<Step | Enrolled>): Observable<Step | Enrolled> {
    if (this.#cancels.observed) throw new RequestError('busy', 'Another enrolment is under way.');
    const { status } = this;
    const waiting$ = status.state$.pipe(
      distinctUntilChanged((a, b) => a.progress === b.progress),
      concatMap(({ progress }): Progress[] => (progress ? [{ type: 'progress', ...progress }] : [])),
    );
    const cancelled$ = this.#cancels.pipe(
      tap(() => {
        throw new RequestError('cancelled', 'The enrolment was cancelled. One in its last moment may still be saved.');
      }),
    );
    return flow$.pipe(
      followWithLight(sensor),
      tap(({ type }) => type !== 'progress' && type !== 'enrolled' && status.record({ type: 'found', prompt: type })),
      connect((events$) => merge(waiting$.pipe(takeUntil(events$.pipe(endWith(0)))), events$)),
      takeUntil(cancelled$),
      tap({ finalize: () => status.record({ type: 'found', prompt: null }) }),
    );
  }

  /** Says whether there was one. */
  cancel(): boolean {
    const cancelled = this.#cancels.observed;
    this.#cancels.next();
    return cancelled;
  }
}
