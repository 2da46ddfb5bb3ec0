import { BehaviorSubject, endWith, filter, ignoreElements, merge, scan, Subject, takeUntil, timer } from 'rxjs';
import type { Observable, SchedulerLike } from 'rxjs';
import { STEP } from '../people/steps.js';
import { hasCode } from '../protocol/error.js';
import { troubleOf, type DoorEvent, type Happening, type Stamp, type Trouble } from './events.js';
import { latestOf$ } from './operators.js';
import { kindOf } from './problems.js';
import { starting, step, type DoorState, type Fact, type Reported, type Standing } from './state.js';

const PAUSE_MS = 5;

/** Collects what the parts of a door have to say, and gives its state and its events. */
export class Status {
  readonly #facts = new Subject<Fact>();
  readonly #events = new Subject<DoorEvent>();
  readonly #standing: BehaviorSubject<Standing>;
  /** By part, the problems that have been events. */
  readonly #told = new Map<string, Reported>();
  #untold: Happening[] = [];
  /** What is told before `start` waits for it, since not every adapter listens yet. */
  #early: DoorEvent[] | undefined = [];
  readonly state$: Observable<DoorState>;
  readonly events$ = this.#events.asObservable();
  /** Emits when the door stops. */
  readonly end$: Observable<unknown> = this.#events.pipe(ignoreElements(), endWith(0));

  constructor(
    start: Pick<DoorState, 'sensor' | 'role'>,
    readonly scheduler: SchedulerLike,
  ) {
    this.#standing = new BehaviorSubject(starting(start));
    this.#facts.pipe(scan(step, this.#standing.value)).subscribe(this.#standing);
    this.state$ = latestOf$(this.#standing, ({ state }) => state);
  }

  get current(): DoorState {
    return this.#standing.value.state;
  }

  stamp(at = this.scheduler.now()): Stamp {
    return { id: crypto.randomUUID(), time: new Date(at).toISOString() };
  }

  start(): void {
    const early = this.#early ?? [];
    this.#early = undefined;
    this.tell({ type: 'start' }, this.stamp(early[0] && Date.parse(early[0].time)));
    for (const event of early) this.#events.next(event);
  }

  /** Moves the state, and is no event. */
  record(fact: Exclude<Fact, Happening>): void {
    this.#facts.next(fact);
  }

  tell(happening: Happening, stamp = this.stamp()): void {
    this.#facts.next(happening);
    if (this.#early) this.#early.push({ ...happening, ...stamp });
    else this.#events.next({ ...happening, ...stamp });
  }

  /** Tells of many things, and lets the door poll its module between the steps. */
  tellAll(happenings: readonly Happening[]): void {
    const wasIdle = this.#untold.length === 0;
    this.#untold = this.#untold.concat(happenings);
    const next = (): void => {
      for (const happening of this.#untold.splice(0, STEP)) this.tell(happening);
      if (this.#untold.length > 0) this.scheduler.schedule(next, PAUSE_MS);
    };
    if (wasIdle) next();
  }

  /** Tells the rest at once, for a door that is about to stop. */
  flush(): void {
    for (const happening of this.#untold.splice(0)) this.tell(happening);
  }

  /** Says what is wrong with one part of the door, or that nothing is. Only a code in the table compiles. */
  report(part: string, trouble: Trouble | undefined): void {
    this.reportAny(part, trouble);
  }

  /** As `report`, for what has happened once more. It is an event also if the last was the same. */
  repeat(part: string, trouble: Trouble): void {
    const isAgain = this.#told.get(part)?.code === trouble.code;
    this.reportAny(part, trouble);
    if (isAgain) this.tell({ type: 'problem', ...trouble });
  }

  /** As `report`, for an adapter, which has codes of its own. A new code is an event, and so is its end. */
  reportAny(part: string, problem: Reported | undefined): void {
    const [before, told] = [this.#standing.value.problems.get(part), this.#told.get(part)];
    if (before?.code === problem?.code && before?.message === problem?.message) return;
    this.record({ type: 'reported', part, problem });
    if (before?.code === problem?.code) return;
    if (told && this.#told.delete(part))
      this.tell({ type: 'cleared', code: told.code, message: `Cleared: ${told.message}` });
    if (!problem) return;

    const tell = (): void => {
      this.#told.set(part, problem);
      this.tell({ type: 'problem', ...problem });
    };
    const { patience } = kindOf(problem);
    const over$ = this.#standing.pipe(filter(({ problems }) => problems.get(part)?.code !== problem.code));
    if (patience === undefined) tell();
    else
      timer(patience, this.scheduler)
        .pipe(takeUntil(merge(over$, this.end$)))
        .subscribe(tell);
  }

  /** Reports an error, unless it only shows that the sensor is being closed. */
  blame(part: string, error: unknown, consequence?: string): void {
    if (!hasCode(error, 'closed')) this.report(part, troubleOf(error, consequence));
  }

  end(): void {
    this.#events.complete();
    this.#facts.complete();
  }
}
