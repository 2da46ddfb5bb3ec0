import {
  catchError,
  concat,
  concatMap,
  defer,
  EMPTY,
  map,
  Observable,
  Subject,
  take,
  takeUntil,
  throwIfEmpty,
  timer,
} from 'rxjs';
import type { SchedulerLike } from 'rxjs';
import { monotonicNow } from '../../protocol/clock.js';
import { messageOf, SensorError } from '../../protocol/error.js';
import { WAIT_MS } from '../limits.js';
import { andThen } from '../operators.js';
import type { Connection, Transport } from '../transport.js';

/** The ports whose sensors are closing. Each observable completes when its port is free, or is no longer waited for. */
const closing = new Map<Port, Observable<never>>();

/** Opens and closes a transport's port, one step after another and each in bounded time. */
export class Port {
  #connection: Connection | undefined;
  /** Completes when the last open or close has. */
  #settled$: Observable<never> = EMPTY;
  /** Whether the last step is a close. */
  #isClosing = false;

  constructor(
    private readonly transport: Transport,
    private readonly scheduler: SchedulerLike,
  ) {}

  /** If nobody is left to take the connection when it comes, it is closed. */
  open$(): Observable<Connection> {
    const { transport, scheduler } = this;
    const opening$ = new Observable<Connection>((subscriber) => {
      this.#isClosing = false;
      this.#run(
        defer(() => transport.open()).pipe(take(1), throwIfEmpty()),
        (error) => subscriber.error(this.#explain(error)),
        (connection) => {
          if (subscriber.closed) this.#free(connection);
          else this.#connection = connection;
          subscriber.next(connection);
          subscriber.complete();
        },
      );
    });
    // A program may make the next sensor without waiting for the last to close, as React's StrictMode does.
    const retrying$ = defer(() => {
      const others = [...closing].flatMap(([other, free$]) => (this.#mayShare(other) ? [free$] : []));
      return others.length === 0 ? opening$ : opening$.pipe(catchError(() => concat(...others, opening$)));
    });
    const stuck = (): never => {
      throw new SensorError('no-response', `${transport.name} did not open within ${WAIT_MS.port / 1000} s.`);
    };
    const limit$ = timer(WAIT_MS.port, scheduler);
    return concat(this.#idle$().pipe(takeUntil(limit$)), retrying$.pipe(takeUntil(limit$.pipe(map(stuck)))));
  }

  close(): void {
    const connection = this.#connection;
    this.#connection = undefined;
    if (connection) this.#free(connection);
  }

  /**
   * Called when the sensor begins to close. `ended$` completes once the sensor has finished with the port. The result
   * completes when the port is free, except that it does not wait for a slow open.
   */
  release$(ended$: Observable<never>): Observable<never> {
    const { scheduler } = this;
    const free$ = new Subject<never>();
    // No timer runs until someone waits, since it would keep the process alive.
    const deadline = monotonicNow(scheduler) + WAIT_MS.port;
    closing.set(this, free$.pipe(takeUntil(defer(() => timer(deadline - monotonicNow(scheduler), scheduler)))));
    concat(ended$, this.#idle$())
      .subscribe(free$)
      .add(() => closing.delete(this));
    const limit$ = timer(WAIT_MS.lastOpen, scheduler).pipe(
      concatMap(() => (this.#isClosing ? timer(WAIT_MS.port, scheduler) : [0])),
    );
    return free$.pipe(takeUntil(concat(ended$, limit$)));
  }

  /** Whether the two may be the same port. Simulators all have one name, so their clocks tell them apart. */
  #mayShare(other: Port): boolean {
    const { name, scheduler } = other.transport;
    return other !== this && name === this.transport.name && scheduler === this.transport.scheduler;
  }

  /** Completes when no open or close is under way. */
  #idle$(): Observable<never> {
    return defer(() => {
      const settled$ = this.#settled$;
      return settled$.pipe(andThen(() => (this.#settled$ === settled$ ? EMPTY : this.#idle$())));
    });
  }

  /** A port that is gone cannot close cleanly, and there is nothing more to do about it. */
  #free(connection: Connection): void {
    this.#isClosing = true;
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
