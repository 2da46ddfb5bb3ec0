import {
  catchError,
  concat,
  defer,
  EMPTY,
  finalize,
  first,
  ignoreElements,
  map,
  Observable,
  Subject,
  takeUntil,
  timer,
  type SchedulerLike,
} from 'rxjs';
import { messageOf, SensorError } from '../protocol/error.js';
import type { Connection, Transport } from './transport.js';

/** Opening may have to take a device from the kernel, and closing may have to wait for a USB read. */
const PATIENCE_MS = 15_000;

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
    const opening$ = new Observable<Connection>((subscriber) => {
      const done = this.#begin();
      defer(() => this.transport.open())
        .pipe(
          first(),
          finalize(() => done.complete()),
        )
        .subscribe({
          next: (connection) => {
            if (subscriber.closed) this.#free(connection);
            else this.#connection = connection;
            subscriber.next(connection);
            subscriber.complete();
          },
          error: (error: unknown) => subscriber.error(this.#explain(error)),
        });
    });
    const stuck = (): never => {
      throw new SensorError('no-response', `${this.transport.name} did not open within ${PATIENCE_MS / 1000} s.`);
    };
    return concat(this.idle$(), opening$.pipe(takeUntil(timer(PATIENCE_MS, this.scheduler).pipe(map(stuck)))));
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
      return concat(
        settled$,
        defer(() => (this.#settled$ === settled$ ? EMPTY : wait$)),
      );
    });
    return wait$.pipe(takeUntil(timer(PATIENCE_MS, this.scheduler)));
  }

  #free(connection: Connection): void {
    const done = this.#begin();
    // A port that is gone cannot close cleanly, and there is nothing more to do about it.
    defer(() => connection.close())
      .pipe(
        ignoreElements(),
        catchError(() => EMPTY),
      )
      .subscribe(done);
  }

  #begin(): Subject<never> {
    const done = new Subject<never>();
    this.#settled$ = done;
    return done;
  }

  #explain(cause: unknown): SensorError {
    if (cause instanceof SensorError) return cause;
    return new SensorError('port-not-found', `Could not open ${this.transport.name}: ${messageOf(cause)}`, { cause });
  }
}
