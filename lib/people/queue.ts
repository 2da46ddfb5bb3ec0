import { BehaviorSubject, concatMap, defer, finalize, first, type Observable } from 'rxjs';
import type { Sensor } from '../index.js';

const queues = new WeakMap<Sensor, BehaviorSubject<readonly object[]>>();

/** Runs the flows that change a module's people one at a time, so that two never write the same finger. Other flows go on. */
export function queued$<T>(sensor: Sensor, work$: Observable<T>): Observable<T> {
  return defer(() => {
    const queue = queues.get(sensor) ?? new BehaviorSubject<readonly object[]>([]);
    const ticket = {};
    queues.set(sensor, queue);
    queue.next([...queue.value, ticket]);
    return queue.pipe(
      first(([head]) => head === ticket),
      concatMap(() => work$),
      finalize(() => queue.next(queue.value.filter((other) => other !== ticket))),
    );
  });
}
