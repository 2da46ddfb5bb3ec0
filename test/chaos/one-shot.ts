import { catchError, defer, EMPTY, identity, ignoreElements, takeUntil, tap, timer, type Observable } from 'rxjs';
import { results, type Sensor } from '../../lib/index.js';
import type { Plan } from './jobs/index.js';
import type { Job } from './jobs/job.js';
import type { Outcome } from './judge.js';
import { answer } from './person.js';
import type { Stage } from './stage.js';

export interface Manner {
  /** Whether an earlier flow may still have the sensor. */
  readonly queued: boolean;
  readonly cancelAfter?: number;
  readonly linger?: number;
  readonly onBegin?: (job: Job) => void;
}

/** Runs one flow before the judge, and completes when it has ended in any way. */
export function oneShot$(stage: Stage, plan: Plan, manner: Manner): Observable<never> {
  const { queued, cancelAfter, linger = 0, onBegin } = manner;
  const { sensor, judge, scheduler, tell } = stage;
  let outcome: Outcome | undefined;

  const judged$ = (on: Sensor) =>
    defer(() => {
      const job = plan(stage);
      const open = judge.open(job);
      onBegin?.(job);
      let result: { readonly type: string } | undefined;
      tell(`begins: ${job.label}`);
      return job.flow$(on).pipe(
        job.finger ? answer(stage, plan.name, job.finger, linger) : identity,
        results(),
        tap({
          next: (event) => (result = event),
          complete: () => {
            tell(`ends: ${job.label}: ${result?.type}`);
            outcome = judge.succeeded(open, result);
          },
          error: (error) => {
            tell(`fails: ${job.label}: ${error.code}: ${error.message}`);
            outcome = judge.failed(open, error);
          },
          unsubscribe: () => tell(`cancelled: ${job.label}`),
        }),
        catchError(() => EMPTY),
      );
    });

  // `exclusive` shows the moment at which a waiting flow gets its turn. The person and the judge need to know it.
  return (queued ? sensor.exclusive(judged$) : judged$(sensor)).pipe(
    cancelAfter === undefined ? identity : takeUntil(timer(cancelAfter, scheduler)),
    ignoreElements(),
    tap({ complete: () => stage.count(plan.name, outcome ?? 'cancelled') }),
  );
}
