import { defer, finalize, noop, Observable, type ObservableInput, type Subscriber, type Subscription } from 'rxjs';
import { SensorError } from '../protocol/error.js';
import type { Link } from './link.js';

/**
 * A spell with the module to oneself. Turns nest: each hands out turns of its own, one at a time and in order.
 * It passes on only when all that was started in it has left the wire.
 */
export class Turn {
  /** The last loss of the port before this turn began. A later one fails its commands. */
  readonly lossBefore: SensorError | undefined;
  /** Whether this is a watcher's turn. A watcher shares the finger that it sees with other watchers. */
  watching = false;

  private readonly waiting = new Set<() => void>();
  /** Those who fail when this turn ends. */
  private readonly dependants = new Set<Subscriber<never>>();
  /** Makes the error, since most turns end with nobody to hear it and a stack trace is costly. */
  private endReason: (() => SensorError) | undefined;
  private readonly cleanUps: Observable<unknown>[] = [];
  /** The inner turn and the shielded work that are under way. */
  private busy = 0;
  private advancing = false;
  private onIdle: (() => void) | undefined;

  constructor(
    readonly link: Link,
    private readonly parent?: Turn,
  ) {
    this.lossBefore = link.loss;
  }

  get isRoot(): boolean {
    return this.parent === undefined;
  }

  /** Fails when this turn ends. */
  get ended$(): Observable<never> {
    return new Observable((subscriber) => this.depend(subscriber));
  }

  /** Runs `work` in a turn of its own, after those that were asked for before. */
  take$<T>(work: (turn: Turn) => ObservableInput<T>, patience = this.link.settings.lockTimeout): Observable<T> {
    return new Observable<T>((subscriber) => {
      this.depend(subscriber);
      if (subscriber.closed) return;
      let limit: Subscription | undefined;
      const begin = (): void => {
        limit?.unsubscribe();
        this.busy++;
        const turn = new Turn(this.link, this);
        defer(() => work(turn)).subscribe(subscriber);
        subscriber.add(() => turn.end(released, () => this.finishOne()));
      };
      subscriber.add(() => this.waiting.delete(begin));
      this.waiting.add(begin);
      this.advance();
      if (this.waiting.has(begin) && patience !== Infinity) {
        limit = this.link.scheduler.schedule(() => subscriber.error(busy(patience)), patience);
        subscriber.add(limit);
      }
    });
  }

  /** Runs `work$` to its end even if the subscriber leaves. */
  shield$<T>(work$: Observable<T>): Observable<T> {
    return new Observable<T>((subscriber) => {
      this.busy++;
      const running = work$.subscribe({
        next: (value) => subscriber.next(value),
        error: (error: unknown) => subscriber.error(error),
        complete: () => subscriber.complete(),
      });
      running.add(() => this.finishOne());
    });
  }

  /** As {@link shield$}, for work that would leave the module in a bad state if it were cut short: closing waits too. */
  duty$<T>(work$: Observable<T>): Observable<T> {
    return defer(() => this.shield$(this.asDuty(work$)));
  }

  /** Has `cleanUp$` run as a duty when this turn ends, however it does, and before the next begins. */
  afterwards(cleanUp$: Observable<unknown>): void {
    this.cleanUps.push(this.asDuty(cleanUp$));
  }

  /** Fails the inner turns, present and future, and calls `onIdle` once nothing is left running. */
  end(reason: () => SensorError, onIdle: () => void): void {
    this.busy++;
    this.onIdle = onIdle;
    this.endReason = reason;
    for (const dependant of this.dependants) dependant.error(reason());
    this.finishOne();
  }

  private depend(subscriber: Subscriber<never>): void {
    if (this.endReason) subscriber.error(this.endReason());
    this.dependants.add(subscriber);
    subscriber.add(() => this.dependants.delete(subscriber));
  }

  private asDuty<T>(work$: Observable<T>): Observable<T> {
    this.link.duties++;
    return work$.pipe(finalize(() => this.link.duties--));
  }

  private finishOne(): void {
    this.busy--;
    this.advance();
  }

  /** A loop, because a turn may end as soon as it begins, and a thousand of those must not fill the stack. */
  private advance(): void {
    if (this.advancing) return;
    this.advancing = true;
    while (this.busy === 0) {
      const next = this.next();
      if (!next) break;
      next();
    }
    this.advancing = false;
  }

  private next(): (() => void) | undefined {
    const [begin] = this.waiting;
    if (begin) {
      this.waiting.delete(begin);
      return begin;
    }
    const { onIdle } = this;
    const cleanUp$ = onIdle && this.cleanUps.pop();
    // Nobody is left to hear of a clean-up that fails.
    if (cleanUp$) return () => this.shield$(cleanUp$).subscribe({ error: noop });
    this.onIdle = undefined;
    return onIdle;
  }
}

function released(): SensorError {
  return new SensorError('closed', 'This held sensor has been released.', {
    hint: 'Use it only inside the observable that you return from `exclusive`.',
  });
}

function busy(patience: number): SensorError {
  return new SensorError('sensor-busy', `Another flow kept the sensor for more than ${patience} ms.`);
}
