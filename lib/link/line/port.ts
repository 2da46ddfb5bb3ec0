import {
  catchError,
  concat,
  defer,
  EMPTY,
  filter,
  map,
  Observable,
  Subject,
  take,
  takeUntil,
  throwIfEmpty,
  timer,
} from 'rxjs';
import type { SchedulerLike } from 'rxjs';
import { hasCode, messageOf, SensorError } from '../../protocol/error.js';
import { WAIT_MS } from '../limits.js';
import { andThen } from '../operators.js';
import type { Connection, Transport } from '../transport.js';

/** The ports of this program's sensors that are closing, each with what completes once it is free. */
const leaving = new Map<Port, Observable<never>>();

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
    const retrying$: Observable<Connection> = defer(() => {
      const others = [...leaving].flatMap(([other, free$]) => (this.#mayShare(other) ? [free$] : []));
      return opening$.pipe(
        catchError((error: unknown) => {
          if (others.length === 0 || !hasCode(error, 'port-busy')) throw error;
          return concat(...others, retrying$);
        }),
      );
    });
    const stuck = (): never => {
      throw new SensorError('no-response', `${transport.name} did not open within ${WAIT_MS.port / 1000} s.`);
    };
    return concat(this.#idle$(), retrying$.pipe(takeUntil(timer(WAIT_MS.port, scheduler).pipe(map(stuck)))));
  }

  close(): void {
    const connection = this.#connection;
    this.#connection = undefined;
    if (connection) this.#free(connection);
  }

  /**
   * For a sensor that begins to close, and has asked for its last `close` when `done$` completes. It completes when the
   * port is free, but does not wait for an open that hangs.
   */
  leave$(done$: Observable<never>): Observable<never> {
    const free$ = new Subject<never>();
    leaving.set(this, free$);
    concat(done$, this.#idle$())
      .subscribe(free$)
      .add(() => leaving.delete(this));
    const hangs$ = concat(done$, timer(WAIT_MS.lastOpen, this.scheduler)).pipe(filter(() => !this.#isClosing));
    return free$.pipe(takeUntil(hangs$));
  }

  /** Whether the two may be the same port. Simulators all have one name, so their clocks tell them apart. */
  #mayShare(other: Port): boolean {
    const { name, scheduler } = other.transport;
    return other !== this && name === this.transport.name && scheduler === this.transport.scheduler;
  }

  /** Completes when no open or close is under way, or is not worth waiting for any longer. */
  #idle$(): Observable<never> {
    const wait$: Observable<never> = defer(() => {
      const settled$ = this.#settled$;
      return settled$.pipe(andThen(() => (this.#settled$ === settled$ ? EMPTY : wait$)));
    });
    return wait$.pipe(takeUntil(timer(WAIT_MS.port, this.scheduler)));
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
