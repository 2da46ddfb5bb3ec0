import {
  AsyncSubject,
  catchError,
  concat,
  defer,
  EMPTY,
  finalize,
  first,
  ignoreElements,
  Observable,
  timeout,
  type SchedulerLike,
} from 'rxjs';
import { messageOf, SensorError } from '../protocol/error.js';
import type { Connection, Transport } from './transport.js';

/** Opening may have to take a device from the kernel, and closing may have to wait for a USB read. */
const PATIENCE_MS = 15_000;

/** Opens and closes a transport's port, one step after another and each in bounded time. */
export class Port {
  private connection: Connection | undefined;
  /** Completes when the last open or close has. */
  private settled$: Observable<never> = EMPTY;

  constructor(
    private readonly transport: Transport,
    private readonly scheduler: SchedulerLike,
  ) {}

  /** If nobody is left to take the connection when it comes, it is closed. */
  open$(): Observable<Connection> {
    const opening$ = new Observable<Connection>((subscriber) => {
      const done = this.begin();
      defer(() => this.transport.open())
        .pipe(
          first(),
          finalize(() => done.complete()),
        )
        .subscribe({
          next: (connection) => {
            if (subscriber.closed) this.free(connection);
            else this.connection = connection;
            subscriber.next(connection);
            subscriber.complete();
          },
          error: (error: unknown) => subscriber.error(this.explain(error)),
        });
    });
    const stuck = (): never => {
      throw new SensorError('no-response', `${this.transport.name} did not open within ${PATIENCE_MS / 1000} s.`);
    };
    return concat(this.idle$(), opening$.pipe(timeout({ first: PATIENCE_MS, scheduler: this.scheduler, with: stuck })));
  }

  close(): void {
    const { connection } = this;
    this.connection = undefined;
    if (connection) this.free(connection);
  }

  /** Completes when no open or close is under way, or is not worth waiting for any longer. */
  idle$(): Observable<never> {
    const wait$: Observable<never> = defer(() => {
      const { settled$ } = this;
      return concat(
        settled$,
        defer(() => (this.settled$ === settled$ ? EMPTY : wait$)),
      );
    });
    return wait$.pipe(timeout({ first: PATIENCE_MS, scheduler: this.scheduler, with: () => EMPTY }));
  }

  private free(connection: Connection): void {
    const done = this.begin();
    // A port that is gone cannot close cleanly, and there is nothing more to do about it.
    defer(() => connection.close())
      .pipe(
        ignoreElements(),
        catchError(() => EMPTY),
      )
      .subscribe(done);
  }

  private begin(): AsyncSubject<never> {
    const done = new AsyncSubject<never>();
    this.settled$ = done;
    return done;
  }

  private explain(cause: unknown): SensorError {
    if (cause instanceof SensorError) return cause;
    return new SensorError('port-not-found', `Could not open ${this.transport.name}: ${messageOf(cause)}`, { cause });
  }
}
