import { concat, defer, EMPTY, first, map, Observable, Subject, takeUntil, timer, type SchedulerLike } from 'rxjs';
import { messageOf, SensorError } from '../../protocol/error.js';
import { WAIT_MS } from '../limits.js';
import { andThen } from '../operators.js';
import type { Connection, Transport } from '../transport.js';

/** Opens and closes a transport's port, one step after another and each in bounded time. */
export class Port {
  #connection: Connection | undefined;
  /** Completes when the last open or close has. */
  #settled$: Observable<never> = EMPTY;

  constructor(
    private readonly transport: Transport,
    private readonly scheduler: SchedulerLike,
  ) {}

  /** If nobody is left to take the connection when it comes, it is closed. */
  open$(): Observable<Connection> {
    const { transport, scheduler } = this;
    const opening$ = new Observable<Connection>((subscriber) => {
      this.#run(
        defer(() => transport.open()).pipe(first()),
        (error) => subscriber.error(this.#explain(error)),
        (connection) => {
          if (subscriber.closed) this.#free(connection);
          else this.#connection = connection;
          subscriber.next(connection);
          subscriber.complete();
        },
      );
    });
    const stuck = (): never => {
      throw new SensorError('no-response', `${transport.name} did not open within ${WAIT_MS.port / 1000} s.`);
    };
    return concat(this.idle$(), opening$.pipe(takeUntil(timer(WAIT_MS.port, scheduler).pipe(map(stuck)))));
  }

  close(): void {
    const connection = this.#connection;
    this.#connection = undefined;
    if (connection) this.#free(connection);
  }

  /** Completes when no open or close is under way, or is not worth waiting for any longer. */
  idle$(): Observable<never> {
    const wait$: Observable<never> = defer(() => {
      const settled$ = this.#settled$;
      return settled$.pipe(andThen(() => (this.#settled$ === settled$ ? EMPTY : wait$)));
    });
    return wait$.pipe(takeUntil(timer(WAIT_MS.port, this.scheduler)));
  }

  /** A port that is gone cannot close cleanly, and there is nothing more to do about it. */
  #free(connection: Connection): void {
    this.#run(
      defer(() => connection.close()),
      () => undefined,
    );
  }

  #run<T>(step$: Observable<T>, error: (error: unknown) => void, next?: (value: T) => void): void {
    const done = (this.#settled$ = new Subject<never>());
    step$.subscribe({ next, error }).add(() => done.complete());
  }

  #explain(cause: unknown): SensorError {
    if (cause instanceof SensorError) return cause;
    return new SensorError('port-not-found', `Could not open ${this.transport.name}: ${messageOf(cause)}`, { cause });
  }
}
