import {
  BehaviorSubject,
  catchError,
  concatMap,
  debounce,
  defer,
  filter,
  map,
  merge,
  of,
  startWith,
  tap,
  timer,
  type Observable,
} from 'rxjs';
import { SensorError } from '../index.js';
import { turnOf } from '../link/index.js';
import type { Roster, RosterStore } from '../people/index.js';
import { changesIn$ } from '../people/keep-synced.js';
import { isNew } from '../people/roster.js';
import { timed, type TimedStore } from '../people/store.js';
import { monotonicNow } from '../protocol/clock.js';
import { withLoggedTime } from './clock.js';
import { asOriginal, isForeign, opened, SPOILT, step, type Input, type Memory } from './memory.js';
import { concatLatest, latestOf$ } from './operators.js';
import type { DoorOptions } from './options.js';
import type { Parts } from './parts.js';
import type { Status } from './status.js';

const FOREIGN =
  'The people file has been replaced by that of another roster. The door keeps to its own, and saves nothing. Put the right file back, or restart the door to use this one.';

/** A store whose methods give observables, which answer once and in time. */
interface Store extends RosterStore {
  load(): Observable<Roster>;
  update(change: (roster: Roster) => Roster): Observable<Roster>;
}

type Owner = Pick<Parts, 'status' | 'logbook'>;

/** Opens a door's store in its role. */
export function openPeople$(store: RosterStore, { sensor, role }: DoorOptions, door: Owner): Observable<People> {
  const disk = timed(store, sensor && turnOf(sensor));
  // A follower's copy becomes the site's roster, which is how a dead leader is replaced.
  const promote = (roster: Roster): Roster => ({ ...asOriginal(roster), revision: roster.revision + 1 });
  return disk.load$.pipe(
    concatMap((roster) => (role === 'lead' && roster.following ? disk.update$(promote) : of(roster))),
    map((file) => opened(role, file, role === 'follow' ? asCopy(file) : file)),
    map((memory) => new People(disk, changesIn$(store, door.status.scheduler), new BehaviorSubject(memory), door)),
  );
}

/**
 * Joins the roster in a door's memory to its store. What the door has learnt takes effect even if the disk fails, and
 * the store is kept up to date with it. Unless the door follows, what others write to the store is merged in.
 */
export class People {
  readonly #follows: boolean;
  /** By the way that it came, when the door last learnt of a change. */
  readonly #changedAt = new Map<string, number>();
  private readonly status: Status;
  /** As the store gave it at the start. */
  readonly first: Roster;
  /** The latest time, on the monotonic clock, at which a change that was made had been asked for. */
  lastAsked = -Infinity;
  /** At once, and after each change. */
  readonly roster$: Observable<Roster>;
  /** For a follower, the latest roster whose save is over, whether or not it worked. */
  readonly tried$: Observable<Roster> | undefined;
  /** Emits when a follower's file turns out not to hold what was saved. */
  readonly spoilt$: Observable<unknown>;

  constructor(
    private readonly disk: TimedStore,
    private readonly changes$: Observable<unknown>,
    private readonly memory: BehaviorSubject<Memory>,
    private readonly door: Owner,
  ) {
    this.status = door.status;
    this.first = memory.value.read;
    this.#follows = memory.value.role === 'follow';
    this.roster$ = latestOf$(memory, ({ announced }) => announced);
    this.tried$ = this.#follows ? latestOf$(memory, ({ tried }) => tried).pipe(filter(Boolean)) : undefined;
    this.spoilt$ = latestOf$(memory, ({ saved }) => saved === SPOILT).pipe(filter(Boolean));
  }

  get roster(): Roster {
    return this.memory.value.roster;
  }

  /** Whether a change has come since that time on the monotonic clock, in another way than `by`. */
  wasChangedSince(time: number, by: string): boolean {
    return [...this.#changedAt].some(([way, at]) => way !== by && at >= time);
  }

  /** What verdicts go by. While the store is damaged or gone, it gives the last good roster. */
  get store(): Store {
    const store = this.storeFor('file');
    const load = (): Observable<Roster> =>
      store.load().pipe(
        tap(() => this.status.report('store', undefined)),
        catchError((error: unknown) => {
          this.status.blame('store', error, 'The last good roster stays in use.');
          return of(this.#dated(this.roster));
        }),
      );
    return { ...store, load };
  }

  /** What a request goes by, which hears of a failure. Its changes are told as having come `by` that way. */
  storeFor(by: string): Store {
    if (this.#follows)
      return {
        load: () => defer(() => of(this.#dated(this.roster))),
        update: (change) => defer(() => of(this.learn(change, by))),
      };
    const read = (file: Roster): Roster => this.#step({ type: 'read', file });
    const edit = (change: (roster: Roster) => Roster, file: Roster): Roster => {
      const from = this.#own(file);
      const roster = change(from);
      this.#step({ type: 'editing', author: { from, roster, by } });
      return roster;
    };
    const finalize = (): void => void this.#step({ type: 'editing', author: undefined });
    return {
      load: () => this.disk.load$.pipe(map((file) => this.#dated(read(file)))),
      update: (change) => this.disk.update$((file) => edit(change, file)).pipe(tap({ next: read, finalize })),
    };
  }

  /** Goes by a change at once, and saves it as soon as the store lets it or, if it `canWait`, when no more have come. */
  learn(change: (roster: Roster) => Roster, by: string, canWait = false): Roster {
    const roster = change(this.roster);
    return roster === this.roster ? roster : this.#step({ type: 'learnt', roster, by, canWait });
  }

  /** Emits each time that the store comes to hold all that has been learnt so far. */
  onceSaved$(): Observable<unknown> {
    const { edition } = this.memory.value;
    return latestOf$(this.memory, ({ saved }) => saved >= edition).pipe(filter(Boolean));
  }

  /** Watches the store, and keeps it up to date. */
  work$(): Observable<unknown> {
    const look$: Observable<Input> = this.#follows
      ? this.disk.load$.pipe(
          catchError(() => of(undefined)),
          map((file) => ({ type: 'copy-read', file })),
        )
      : this.store.load().pipe(map(() => ({ type: 'store-changed' })));
    return merge(
      this.changes$.pipe(
        startWith(0),
        concatLatest(() => look$.pipe(tap((input) => this.#step(input)))),
      ),
      latestOf$(this.memory, ({ due }) => due).pipe(
        filter(Boolean),
        debounce(({ waitMs }) => timer(waitMs, this.status.scheduler)),
        concatLatest(() => this.#save$()),
      ),
    );
  }

  /** A store calls for the next roster and waits, so the step is taken here and not in a `scan`. */
  #step(input: Input): Roster {
    const before = this.memory.value;
    const next = step(before, input);
    if (next.by && next.roster.revision !== before.roster.revision)
      this.#changedAt.set(next.by, monotonicNow(this.status.scheduler));
    this.memory.next(next);
    this.status.report('foreign', this.memory.value.isForeign ? { code: 'other-roster', message: FOREIGN } : undefined);
    this.status.tellAll(next.news);
    return this.roster;
  }

  #dated(roster: Roster): Roster {
    return withLoggedTime(roster, this.door.logbook, this.status.scheduler.now());
  }

  /** The roster to save over this file. It throws if the file is another's, which may be its last copy. */
  #own(file: Roster): Roster {
    if (this.#follows) asCopy(file);
    else this.#step({ type: 'read', file });
    if (isForeign(this.memory.value, file)) throw new SensorError('invalid-file', FOREIGN, { hint: '' });
    return this.roster;
  }

  #save$(): Observable<unknown> {
    let { edition, roster } = this.memory.value;
    const latest = (file: Roster): Roster => {
      this.#own(file);
      this.#step({ type: 'saving' });
      ({ edition, roster } = this.memory.value);
      return roster;
    };
    return this.disk.update$(latest).pipe(
      map(() => {
        this.status.report('save', undefined);
        return 'saved' as const;
      }),
      catchError((error: unknown) => {
        this.status.blame(
          'save',
          error,
          'The door uses the roster in its memory, so a restart would lose its changes.',
        );
        return of('not-saved' as const);
      }),
      tap((type) => this.#step({ type, roster, edition })),
    );
  }
}

function asCopy(roster: Roster): Roster {
  if (roster.following) return roster;
  if (isNew(roster)) return { ...roster, following: { complete: 0 } };
  throw new SensorError('invalid-file', "This is a roster of its own, and following would mix it with the leader's.", {
    hint: 'Give the follower the name of a new file.',
  });
}
