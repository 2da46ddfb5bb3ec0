import { takeUntilDestroyed } from '@angular/core/rxjs-interop';
import type { ResultOf } from 'r301t';
import { injectFlow, injectSensor, type FlowRef } from 'r301t/angular';
import { EMPTY, type Observable } from 'rxjs';

/** Runs the flow that it is given. A failure is forgotten when the sensor comes back, since it is no longer the news. */
export function injectJob<E>(): FlowRef<ResultOf<E>, [Observable<E>]> {
  const job = injectFlow((_, job$: Observable<E>) => job$);
  injectSensor()
    .state$.pipe(takeUntilDestroyed())
    .subscribe((state) => {
      if (state === 'ready' && job.status() === 'failed') job.start(EMPTY);
    });
  return job;
}
