import { catchError, defer, EMPTY, identity, Observable, throwError } from 'rxjs';
import type { MonoTypeOperatorFunction, ObservableInput, SchedulerLike } from 'rxjs';
import type { SensorError } from '../../protocol/error.js';
import type { Model } from '../../protocol/model.js';
import type { Pairing } from '../../protocol/pairing.js';
import type { Counts } from '../line/counters.js';
import type { Link } from '../link.js';
import { andThen } from '../operators.js';
import type { Options } from '../options.js';
import type { Lock, WaiterKind } from './lock.js';
import { withInterference } from '../session/no-contact.js';
import { closedError, type Shutdown } from './shutdown.js';

/** The key to a turn's workings. It is not exported from this folder, so no flow can reach them. */
export const INTERNAL = Symbol();

interface Internal {
  readonly link: Link;
  readonly shutdown: Shutdown;
  readonly lock: Lock;
  /** The last loss of the port before the turn began. */
  readonly lossBefore: SensorError | undefined;
  /** Whether its commands go on while the sensor closes. */
  readonly critical: boolean;
  /** Whether its lock is reserved for it. */
  readonly job?: boolean;
}

/** The sole use of the module for a while. Turns nest: a sensor has the outermost, and each flow takes one inside it. */
export class Turn {
  readonly [INTERNAL]: Internal;
  /** The outermost turn. It stands for the sensor. */
  readonly root: Turn;
  #parts: Map<unknown, unknown> | undefined;

  constructor(internal: Internal, root?: Turn) {
    this[INTERNAL] = internal;
    this.root = root ?? this;
  }

  get scheduler(): SchedulerLike {
    return this[INTERNAL].link.scheduler;
  }

  get model(): Model {
    return this[INTERNAL].link.options.model;
  }

  get options(): Pick<Options, 'fingerTimeout' | 'sunlight'> {
    return this[INTERNAL].link.options;
  }

  /** The module's number of slots. Like `templateLimit`, it is known once the turn has sent a command. */
  get capacity(): number {
    return this[INTERNAL].link.session?.parameters.capacity ?? 0;
  }

  /** Set if the transport reads templates up to a guessed size. */
  get templateLimit(): number | undefined {
    return this[INTERNAL].link.session?.line.connection.templateLimit;
  }

  /** The Touch pin, as far as the transport can see it. */
  get touchPin(): { readonly wired: boolean; readonly level$: Observable<boolean> } {
    const { session, touchPin$ } = this[INTERNAL].link;
    return { wired: session?.line.connection.touch$ !== undefined, level$: touchPin$ };
  }

  /** Whether a long job has let this turn in, and waits for its end. */
  get interruptsJob(): boolean {
    return this[INTERNAL].lock.interruptsJob;
  }

  /** Returns a function that tells what has gone wrong on the line since now. */
  countFromNow(): () => Counts {
    return this[INTERNAL].link.counters.mark();
  }

  /** This turn's one object of a class, made at first use. That is how a layer above keeps state for a sensor. */
  part<T>(Part: new (turn: Turn) => T): T {
    const known: unknown = (this.#parts ??= new Map()).get(Part);
    if (known instanceof Part) return known;
    const part = new Part(this);
    this.#parts.set(Part, part);
    return part;
  }

  get pairingPage(): number | undefined {
    return this[INTERNAL].link.pairing?.page;
  }

  /** From now on, only a module that holds this record is used. */
  pairWith(pairing: Pairing): void {
    this[INTERNAL].link.pairWith(pairing);
  }

  /** Runs `work` in a turn of its own, after those that were asked for before. */
  take$<T>(work: (turn: Turn) => ObservableInput<T>, kind: 'flow' | 'light' | 'job' = 'flow'): Observable<T> {
    return nest$(this, work, kind === 'flow' && this[INTERNAL].job ? 'step' : kind).pipe(
      catchError((error: unknown) => throwError(() => withInterference(this[INTERNAL].link, error))),
      this.deliver(),
    );
  }

  /** Hands what a flow emits to its subscriber through the sensor's `deliver` option, if it has one. */
  deliver<T>(): MonoTypeOperatorFunction<T> {
    const { deliver } = this[INTERNAL].link.options;
    if (!deliver) return identity;
    return (events$) =>
      new Observable((subscriber) =>
        events$.subscribe({
          next: (event) => deliver(() => subscriber.next(event)),
          error: (error: unknown) => deliver(() => subscriber.error(error)),
          complete: () => deliver(() => subscriber.complete()),
        }),
      );
  }

  /** Marks a point at which a light may be set and, unless only that is allowed, a watcher may poll and use the buffers. */
  yield$(only?: 'light'): Observable<never> {
    const { link, lock } = this[INTERNAL];
    return defer(() => {
      const { session } = link;
      // A watcher outlives the end of a session. A job must not, since what it has learnt may no longer hold.
      return lock
        .yield$(!only)
        .pipe(andThen(() => (session && session !== link.session ? session.line.ended$ : EMPTY)));
    });
  }
}

export function nest$<T>(outer: Turn, work: (turn: Turn) => ObservableInput<T>, kind: WaiterKind): Observable<T> {
  const { link, shutdown, lock, critical } = outer[INTERNAL];
  return lock.acquire$((inner) => {
    refuseIfClosing(outer);
    return work(
      new Turn({ link, shutdown, lock: inner, lossBefore: link.loss, critical, job: kind === 'job' }, outer.root),
    );
  }, kind);
}

export function refuseIfClosing({ [INTERNAL]: { shutdown, critical } }: Turn): void {
  if (shutdown.begun && !critical) throw closedError();
}
