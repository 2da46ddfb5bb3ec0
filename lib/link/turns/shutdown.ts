import { BehaviorSubject, defer, filter, finalize, noop, Subject, take, type Observable } from 'rxjs';
import { SensorError } from '../../protocol/error.js';
import type { Link } from '../link.js';
import type { Lock } from './lock.js';

export function closedError(): SensorError {
  return new SensorError('closed', 'The sensor is closed.');
}

/** Closes a sensor in order: critical sections finish, flows fail, clean-ups run, and the port is freed. */
export class Shutdown {
  readonly #criticalSections = new BehaviorSubject(0);
  #cleanUps = 0;
  #done: Promise<void> | undefined;

  constructor(
    private readonly link: Link,
    private readonly lock: Lock,
  ) {}

  get begun(): boolean {
    return this.#done !== undefined;
  }

  /** Holds back the failing of flows while `work$` runs, so that its flow can still tell what it has done. */
  criticalSection$<T>(work$: Observable<T>): Observable<T> {
    const count = (change: number): void => this.#criticalSections.next(this.#criticalSections.value + change);
    return defer(() => {
      count(1);
      return work$.pipe(finalize(() => count(-1)));
    });
  }

  /** Keeps the port open from now until `work$` has run. */
  cleanUp$<T>(work$: Observable<T>): Observable<T> {
    this.#cleanUps++;
    return work$.pipe(finalize(() => this.#cleanUps--));
  }

  /** The promise is made first, since the flows that this ends often call it themselves. */
  close(): Promise<void> {
    if (this.#done) return this.#done;
    const { link, lock } = this;
    const ended$ = new Subject<never>();
    this.#done = link.port.release$(ended$).forEach(noop);
    this.#criticalSections
      .pipe(
        filter((count) => count === 0),
        take(1),
      )
      .subscribe(() => {
        lock.end(closedError, () => {
          link.close(closedError());
          ended$.complete();
        });
        if (this.#cleanUps === 0) link.close(closedError());
      });
    return this.#done;
  }
}
