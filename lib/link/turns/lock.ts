import { defer, EMPTY, noop, Observable, Subscription } from 'rxjs';
import type { ObservableInput, SchedulerLike, Subscriber } from 'rxjs';
import { monotonicNow } from '../../protocol/clock.js';
import { SensorError } from '../../protocol/error.js';
import { WAIT_MS } from '../limits.js';

/** Between two polls a job works four times as long as the last poll took, within bounds that keep a door quick. */
const timeSlice = (pollMs: number): number => Math.min(Math.max(4 * pollMs, 150), 250);

/**
 * A watcher may get into a long flow, and a light also into a wait for a finger. A watcher never times out. A job is
 * several flows, its steps, between which only watchers and lights get in, so a step never times out either.
 */
export type WaiterKind = 'flow' | 'watcher' | 'light' | 'job' | 'step';

interface Waiter {
  readonly kind: WaiterKind;
  /** Starts the work, and calls back when all of it has left the wire. */
  readonly begin: (released: () => void, lent?: boolean) => void;
}

/** A first-come, first-served mutex. Whoever acquires it gets a new lock, for the work inside their own. */
export class Lock {
  readonly #queue = new Set<Waiter>();
  /** Those who fail when this lock ends. */
  readonly #dependants = new Set<Subscriber<never>>();
  readonly #cleanUps: Observable<unknown>[] = [];
  /** Makes the error, since most locks end with nobody to hear it and a stack trace is costly. */
  #endReason: (() => SensorError) | undefined;
  #onIdle: (() => void) | undefined;
  /** The holder and the uninterruptible work that are under way. */
  #busy = 0;
  #inJob = false;
  #advancing = false;
  #progressAt = 0;
  #sliceEndsAt: number;

  constructor(
    private readonly scheduler: SchedulerLike,
    private readonly timeout?: number,
    private readonly parent?: Lock,
    /** Whether a long job waits for its end. */
    readonly interruptsJob = false,
  ) {
    this.#sliceEndsAt = monotonicNow(scheduler) + timeSlice(0);
  }

  /** Fails when this lock ends. */
  get ended$(): Observable<never> {
    return new Observable((subscriber) => this.#depend(subscriber));
  }

  /** Runs `work` after all that was asked for before. */
  acquire$<T>(work: (inner: Lock) => ObservableInput<T>, kind: WaiterKind): Observable<T> {
    return new Observable<T>((subscriber) => {
      this.#depend(subscriber);
      if (subscriber.closed) return;
      const limit = new Subscription();
      subscriber.add(limit);
      const waiter: Waiter = {
        kind,
        begin: (released, lent = this.#inJob) => {
          limit.unsubscribe();
          const inner = kind === 'job' ? this : new Lock(this.scheduler, this.timeout, this, lent);
          this.#inJob ||= kind === 'job';
          defer(() => work(inner)).subscribe(subscriber);
          subscriber.add(() => (kind === 'job' ? this.#endJob() : inner.end(alreadyReleased, released)));
          if (kind === 'job') released();
        },
      };
      subscriber.add(() => this.#queue.delete(waiter));
      this.#queue.add(waiter);
      this.#advance();
      if (this.#queue.has(waiter) && kind !== 'watcher' && kind !== 'step' && this.timeout !== Infinity)
        this.#limit(subscriber, limit);
    });
  }

  /** Lets in a light that waits, or in a long job a watcher that is due. A job also shows progress. */
  yield$(longJob: boolean): Observable<never> {
    return defer(() => {
      const { parent, scheduler } = this;
      const now = monotonicNow(scheduler);
      for (let outer = parent; outer && longJob; outer = outer.parent) outer.#progressAt = now;
      const watcher =
        parent && longJob && now >= this.#sliceEndsAt ? parent.#dequeue((kind) => kind === 'watcher') : undefined;
      let guest = watcher;
      // A light uses no buffer, so it may also get into an `exclusive`.
      for (let outer = parent; outer && !guest; outer = outer.parent)
        guest = outer.#dequeue((kind) => kind === 'light');
      if (!guest) return EMPTY;
      const lent$ = new Observable<never>((subscriber) => {
        guest.begin(() => {
          const returnedAt = monotonicNow(scheduler);
          if (watcher) this.#sliceEndsAt = returnedAt + timeSlice(returnedAt - now);
          subscriber.complete();
        }, true);
      });
      return this.uninterruptible$(lent$);
    });
  }

  /** Runs `work$` to its end even if the subscriber leaves, and keeps the lock until then. */
  uninterruptible$<T>(work$: Observable<T>): Observable<T> {
    return new Observable<T>((subscriber) => {
      this.#busy++;
      const running = work$.subscribe({
        next: (value) => subscriber.next(value),
        error: (error: unknown) => subscriber.error(error),
        complete: () => subscriber.complete(),
      });
      running.add(() => this.#finishOne());
    });
  }

  /** Has `cleanUp$` run when this lock ends, however it does, and before the outer lock passes on. */
  addCleanUp(cleanUp$: Observable<unknown>): void {
    this.#cleanUps.push(cleanUp$);
  }

  /** Fails the holder and all who wait, now or later, and calls `onIdle` once nothing is left running. */
  end(reason: () => SensorError, onIdle: () => void): void {
    this.#busy++;
    this.#onIdle = onIdle;
    this.#endReason = reason;
    for (const dependant of this.#dependants) dependant.error(reason());
    this.#finishOne();
  }

  #endJob(): void {
    this.#inJob = false;
    this.#advance();
  }

  #dequeue(isWanted: (kind: WaiterKind) => boolean): Waiter | undefined {
    for (const waiter of this.#queue) if (isWanted(waiter.kind) && this.#queue.delete(waiter)) return waiter;
    return undefined;
  }

  /** Fails a waiter after the user's time, or else once nothing has made progress for the usual time. */
  #limit(waiter: Subscriber<never>, timers: Subscription, ms = this.timeout ?? WAIT_MS.lock): void {
    const { scheduler, timeout } = this;
    const progressAt = this.#progressAt;
    const expire = (): void => {
      if (timeout !== undefined || this.#progressAt === progressAt) waiter.error(busy(timeout ?? WAIT_MS.lock));
      else this.#limit(waiter, timers, Math.max(0, this.#progressAt + WAIT_MS.lock - monotonicNow(scheduler)));
    };
    timers.add(scheduler.schedule(expire, ms));
  }

  #depend(subscriber: Subscriber<never>): void {
    if (this.#endReason) subscriber.error(this.#endReason());
    this.#dependants.add(subscriber);
    subscriber.add(() => this.#dependants.delete(subscriber));
  }

  #finishOne(): void {
    this.#busy--;
    this.#advance();
  }

  /** A loop, because work may end as soon as it begins, and a thousand such must not fill the stack. */
  #advance(): void {
    if (this.#advancing) return;
    this.#advancing = true;
    while (this.#busy === 0 && this.#startNext());
    this.#advancing = false;
  }

  #startNext(): boolean {
    const waiter = this.#dequeue((kind) => !this.#inJob || (kind !== 'flow' && kind !== 'job'));
    const onIdle = this.#onIdle;
    if (waiter) {
      this.#progressAt = monotonicNow(this.scheduler);
      this.#busy++;
      waiter.begin(() => this.#finishOne());
    } else if (onIdle) {
      const cleanUp$ = this.#cleanUps.pop();
      // Nobody is left to hear of a clean-up that fails.
      if (cleanUp$) this.uninterruptible$(cleanUp$).subscribe({ error: noop });
      else {
        this.#onIdle = undefined;
        onIdle();
      }
    }
    return waiter !== undefined || onIdle !== undefined;
  }
}

function alreadyReleased(): SensorError {
  return new SensorError('closed', 'This held sensor has been released.', {
    hint: 'Use it only inside the observable that you return from `exclusive`.',
  });
}

function busy(ms: number): SensorError {
  return new SensorError('sensor-busy', `Another flow kept the sensor for more than ${ms} ms.`);
}
