import {
  BehaviorSubject,
  distinctUntilChanged,
  EMPTY,
  groupBy,
  map,
  mergeMap,
  of,
  Subject,
  switchMap,
  timer,
  type Observable,
} from 'rxjs';
import { SensorError, type Prompt } from '../../lib/index.js';

/** Something is wrong, and the door goes on as well as it can. */
export interface Problem {
  /** Tells this event from the others. */
  readonly type: 'problem';
  /** For programs: the code of an error, or one of those in the manual's page on doors. */
  readonly code: string;
  /** For people. */
  readonly message: string;
}

export type Trouble = Omit<Problem, 'type'>;

/** The payload of the `state` topic. */
export interface State {
  readonly sensor: 'connecting' | 'ready' | 'reconnecting' | 'none';
  readonly templates: number | null;
  readonly revision: number | null;
  readonly problems: readonly Trouble[];
  readonly last_person: string | null;
  readonly prompt: Prompt['type'] | null;
  /** What Home Assistant's name field holds. */
  readonly name: string;
  readonly role?: 'lead' | 'follow';
  /** A follower's: the newest revision that it has heard of. */
  readonly latest?: number;
  /** A leader's: the followers that lack its revision. */
  readonly behind?: readonly { readonly door: string; readonly revision: number | null; readonly why: string }[];
}

/** Every connection and every new finger passes through these, so they are worth an event only if they last. */
const ROUTINE = ['no-manifest', 'fetching'];
const PATIENCE_MS = 5000;

/** Collects what the parts of a door have to say about it. */
export class Status {
  private readonly state: BehaviorSubject<State>;
  private readonly troubles = new Map<string, Trouble>();
  private readonly reports = new Subject<{ part: string; trouble: Trouble | undefined }>();

  constructor(start: Pick<State, 'sensor' | 'role'>) {
    this.state = new BehaviorSubject<State>({
      ...start,
      templates: null,
      revision: null,
      problems: [],
      last_person: null,
      prompt: null,
      name: '',
    });
  }

  get current(): State {
    return this.state.value;
  }

  get state$(): Observable<State> {
    return this.state.asObservable();
  }

  /** Each problem, as it begins. */
  get problems$(): Observable<Problem> {
    return this.reports.pipe(
      groupBy(({ part }) => part, { element: ({ trouble }) => trouble }),
      mergeMap((troubles$) =>
        troubles$.pipe(
          distinctUntilChanged((a, b) => a?.code === b?.code),
          switchMap((trouble) => {
            if (!trouble) return EMPTY;
            const due$ = ROUTINE.includes(trouble.code) ? timer(PATIENCE_MS) : of(0);
            return due$.pipe(map((): Problem => ({ type: 'problem', ...trouble })));
          }),
        ),
      ),
    );
  }

  set(changes: Partial<State>): void {
    const next = { ...this.current, ...changes };
    if (JSON.stringify(next) !== JSON.stringify(this.current)) this.state.next(next);
  }

  /** Says what is wrong with one part of the door, or that nothing is. */
  report(part: string, trouble: Trouble | undefined): void {
    if (this.troubles.get(part)?.message === trouble?.message) return;
    if (trouble) this.troubles.set(part, trouble);
    else this.troubles.delete(part);
    this.set({ problems: [...this.troubles.values()] });
    this.reports.next({ part, trouble });
  }
}

export function troubleOf(error: unknown): Trouble {
  return error instanceof SensorError
    ? { code: error.code, message: `${error.message} ${error.hint}` }
    : { code: 'internal', message: String(error) };
}
