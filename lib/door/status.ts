import {
  BehaviorSubject,
  endWith,
  ignoreElements,
  Subject,
  Subscription,
  type Observable,
  type SchedulerLike,
} from 'rxjs';
import type { Prompt } from '../index.js';
import type { DoorEvent, Happening, Stamp, Trouble } from './events.js';

/** How a door is. Later versions may add fields. */
export interface DoorState {
  /** The connection to its module. */
  readonly sensor: 'connecting' | 'ready' | 'reconnecting' | 'none';
  /** How many the module holds, if that is known. */
  readonly templates: number | null;
  /** The last revision of the roster that is completely on the module, if that is known. */
  readonly revision: number | null;
  /** Present while the module is being read or filled, once that has taken a second. */
  readonly progress?: { readonly done: number; readonly total: number } | undefined;
  /** What is wrong now. */
  readonly problems: readonly { readonly code: string; readonly message: string }[];
  /** The name, or the slot, of the last match. */
  readonly last_person: string | null;
  /** What an enrolment asks for. */
  readonly prompt: Prompt['type'] | null;
  /** What Home Assistant's name field holds. */
  readonly name: string;
  /** Present on a site. */
  readonly role?: 'lead' | 'follow' | undefined;
  /** A follower's: the newest revision that it has heard of. */
  readonly latest?: number;
  /** A follower's: proof for the leader of the last version that it has saved, or `null`. */
  readonly saved?: string | null;
  /** A leader's: the followers that lack its revision. */
  readonly behind?: readonly { readonly door: string; readonly revision: number | null; readonly why: string }[];
  /** Present while the broker is spoken to in the older version. */
  readonly mqtt?: '3.1.1' | undefined;
}

/** Collects what the parts of a door have to say: its state, and its events. */
export class Status {
  readonly #state: BehaviorSubject<DoorState>;
  readonly #events = new Subject<DoorEvent>();
  /** By the part that has it. `news` is the wait until it is worth an event. */
  readonly #troubles = new Map<string, { trouble: Trouble; news: Subscription }>();

  constructor(
    start: Pick<DoorState, 'sensor' | 'role'>,
    readonly scheduler: SchedulerLike,
  ) {
    this.#state = new BehaviorSubject<DoorState>({
      ...start,
      templates: null,
      revision: null,
      problems: [],
      last_person: null,
      prompt: null,
      name: '',
    });
  }

  get current(): DoorState {
    return this.#state.value;
  }

  get state$(): Observable<DoorState> {
    return this.#state.asObservable();
  }

  get events$(): Observable<DoorEvent> {
    return this.#events.asObservable();
  }

  /** Emits when the door stops. */
  get end$(): Observable<unknown> {
    return this.#events.pipe(ignoreElements(), endWith(0));
  }

  stamp(at = this.scheduler.now()): Stamp {
    return { id: crypto.randomUUID(), time: new Date(at).toISOString() };
  }

  tell(happening: Happening, stamp = this.stamp()): void {
    this.#events.next({ ...happening, ...stamp });
  }

  set(changes: Partial<DoorState>): void {
    const next = { ...this.current, ...changes };
    if (JSON.stringify(next) !== JSON.stringify(this.current)) this.#state.next(next);
  }

  /** Says what is wrong with one part of the door, or that nothing is. A new code is an event if it lasts `patience` ms. */
  report(part: string, trouble: Trouble | undefined, patience = 0): void {
    const before = this.#troubles.get(part);
    if (before?.trouble.message === trouble?.message) return;
    const isNew = before?.trouble.code !== trouble?.code;
    if (isNew) before?.news.unsubscribe();
    const news = before && !isNew ? before.news : new Subscription();
    if (trouble) this.#troubles.set(part, { trouble, news });
    else this.#troubles.delete(part);
    this.set({ problems: Array.from(this.#troubles.values(), (one) => one.trouble) });

    if (!trouble || !isNew) return;
    const tell = (): void => this.tell({ type: 'problem', ...trouble });
    if (patience === 0) tell();
    else news.add(this.scheduler.schedule(tell, patience));
  }

  end(): void {
    for (const { news } of this.#troubles.values()) news.unsubscribe();
    this.#events.complete();
    this.#state.complete();
  }
}
