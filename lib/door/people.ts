import {
  BehaviorSubject,
  catchError,
  concatMap,
  debounce,
  defer,
  distinctUntilChanged,
  EMPTY,
  filter,
  ignoreElements,
  map,
  merge,
  of,
  ReplaySubject,
  startWith,
  tap,
  timer,
  type Observable,
} from 'rxjs';
import { SensorError } from '../index.js';
import { turnOf } from '../link/index.js';
import type { Member, Roster, RosterStore } from '../people/index.js';
import { timed, type TimedStore } from '../people/store.js';
import { changesBetween } from './changes.js';
import { troubleOf } from './events.js';
import { healed, reconcile } from './older-file.js';
import { concatLatest } from './operators.js';
import type { DoorOptions } from './options.js';
import type { Status } from './status.js';

const RETRY_MS = 2000;
/** A save writes the whole file, so one that can wait does so until nothing has been learnt for this long. */
const PAUSE_MS = 1000;

/** A store whose methods give observables, which answer once and in time. */
interface Store extends RosterStore {
  load(): Observable<Roster>;
  update(change: (roster: Roster) => Roster): Observable<Roster>;
}

/** Opens a door's store in its role. */
export function openPeople$(store: RosterStore, { sensor, role }: DoorOptions, status: Status): Observable<People> {
  const disk = timed(store, sensor && turnOf(sensor));
  // A follower's copy becomes the site's roster, which is how a dead leader is replaced.
  const promote = (roster: Roster): Roster => ({ ...asOriginal(roster), revision: roster.revision + 1 });
  return disk.load$.pipe(
    concatMap((roster) => (role === 'lead' && roster.following ? disk.update$(promote) : of(roster))),
    map((first) => new People(disk, store.changes$ ?? EMPTY, first, status)),
  );
}

/**
 * The roster that a running door goes by. It is in memory, so what the door has learnt holds even if the disk fails, and
 * the store is kept up to date with it. Unless the door follows, what others write to the store is merged in.
 */
export class People {
  #roster: Roster;
  readonly #news = new BehaviorSubject<void>(undefined);
  readonly #role: DoorOptions['role'];
  /** What the store last gave, and what it was last given to save. */
  #read: Roster;
  #written: Roster;
  /** Counts the times that the store has fallen behind. */
  #edition = 0;
  readonly #saved = new BehaviorSubject(0);
  /** Each value is a wait for a save. */
  readonly #saves = new ReplaySubject<number>(1);
  readonly #tried = new ReplaySubject<Roster>(1);
  /** A load may see a save before the save has ended. */
  #author: { readonly revision: number; readonly by: string } | undefined;
  #olderRevision: number | undefined;
  #absent: readonly Member[] = [];

  constructor(
    private readonly disk: TimedStore,
    private readonly changes$: Observable<unknown>,
    first: Roster,
    private readonly status: Status,
  ) {
    this.#role = status.current.role;
    this.#read = this.#written = first;
    this.#roster = this.#role === 'follow' ? asCopy(first) : first;
    // It shows at once whether the copy can be kept up to date.
    if (this.#role === 'follow') this.#saveSoon();
  }

  get roster(): Roster {
    return this.#roster;
  }

  /** At once, and after each change. One subscriber may change it again before the next has heard. */
  get roster$(): Observable<Roster> {
    return this.#news.pipe(
      map(() => this.roster),
      distinctUntilChanged(),
    );
  }

  /** For a follower, the latest roster whose save is over, whether or not it worked. */
  get tried$(): Observable<Roster> | undefined {
    return this.#role === 'follow' ? this.#tried : undefined;
  }

  /** What verdicts go by. While the store is damaged or gone, it gives the last good roster. */
  get store(): Store {
    const store = this.storeFor('file');
    const load = (): Observable<Roster> =>
      store.load().pipe(
        tap(() => this.status.report('store', undefined)),
        catchError((error: unknown) => {
          this.status.report('store', troubleOf(error, 'The last good roster stays in use.'));
          return of(this.roster);
        }),
      );
    return { ...store, load };
  }

  /** What a request goes by, which hears of a failure. Its changes are told as having come `by` that way. */
  storeFor(by: string): Store {
    if (this.#role === 'follow')
      return { load: () => defer(() => of(this.roster)), update: (change) => defer(() => of(this.learn(change, by))) };
    const edit = (change: (roster: Roster) => Roster, file: Roster): Roster => {
      const next = change(this.#absorb(file));
      this.#author = { revision: next.revision, by };
      return next;
    };
    return {
      load: () => this.disk.load$.pipe(map((file) => this.#absorb(file))),
      update: (change) =>
        this.disk
          .update$((file) => edit(change, file))
          .pipe(tap({ next: (saved) => this.#absorb(saved), finalize: () => (this.#author = undefined) })),
    };
  }

  /** Goes by a change at once, and saves it as soon as the store lets it or, if it `canWait`, when no more have come. */
  learn(change: (roster: Roster) => Roster, by: string, canWait = false): Roster {
    const next = change(this.roster);
    if (next === this.roster) return next;
    this.#saveSoon(canWait ? PAUSE_MS : 0);
    this.#goBy(next, by);
    this.#news.next();
    return this.roster;
  }

  /** From now on, whether the store holds all that has been learnt so far. */
  isSaved$(): Observable<boolean> {
    const edition = this.#edition;
    return this.#saved.pipe(
      map((saved) => saved >= edition),
      distinctUntilChanged(),
    );
  }

  /** Emits when a follower's file turns out not to hold what was saved. */
  get spoilt$(): Observable<unknown> {
    return this.#saved.pipe(filter((saved) => saved < 0));
  }

  /** Watches the store, and keeps it up to date. */
  work$(): Observable<never> {
    const look$ = this.#role === 'follow' ? this.#checkCopy$() : this.store.load().pipe(tap(() => this.#news.next()));
    return merge(
      this.changes$.pipe(
        startWith(0),
        concatLatest(() => look$),
      ),
      this.#saves.pipe(
        debounce((ms) => timer(ms, this.status.scheduler)),
        concatLatest(() => this.#save$()),
      ),
    ).pipe(ignoreElements());
  }

  #absorb(file: Roster): Roster {
    if (file === this.#read) return this.roster;
    const before = this.#read;
    this.#read = file;
    const [known, leads] = [this.roster, this.#role === 'lead'];
    const { roster, undone, absent } = reconcile(known, leads ? asOriginal(file) : file, leads, this.#absent);
    this.#absent = absent;
    // A store that drops tombstones or revisions would otherwise be written for ever.
    const isOlder = file.revision < roster.revision && file.revision !== this.#olderRevision;
    if (isOlder) this.#olderRevision = file.revision;
    if (isOlder || undone.length > 0 || (leads && file.following)) this.#saveSoon();
    const author = file.revision === this.#author?.revision ? this.#author.by : undefined;
    // What is still on its way to the store is no fault of the file's.
    if (undone.length > 0 && author === undefined && changesBetween(before, file).length > 0)
      this.status.tell({ type: 'problem', ...healed(undone, leads) });
    this.#goBy(roster, author ?? 'file');
    return this.roster;
  }

  #goBy(roster: Roster, by: string): void {
    const changes = changesBetween(this.roster, roster);
    // A store may give a new object at every load, and a sync that each of those started would load it again.
    const isNews = changes.length > 0 || roster.revision !== this.roster.revision;
    this.#roster = roster;
    if (isNews) this.#news.next();
    for (const change of changes) this.status.tell({ type: 'change', ...change, by });
  }

  /** A follower's file has no say. If it is not what was saved, it is saved again. */
  #checkCopy$(): Observable<unknown> {
    const differs = (file: Roster): boolean =>
      file !== this.#written &&
      (file.revision !== this.#written.revision || changesBetween(file, this.#written).length > 0);
    return this.disk.load$.pipe(
      map(differs),
      catchError(() => of(true)),
      tap((isSpoilt) => {
        if (!isSpoilt) return;
        this.#saved.next(-1);
        this.#saveSoon();
      }),
    );
  }

  #saveSoon(ms = 0): void {
    this.#edition++;
    this.#saves.next(ms);
  }

  #save$(): Observable<unknown> {
    let [edition, roster] = [this.#edition, this.roster];
    const latest = (file: Roster): Roster => {
      if (this.#role === 'follow') asCopy(file);
      else this.#absorb(file);
      [edition, roster] = [this.#edition, this.roster];
      return (this.#written = roster);
    };
    return this.disk.update$(latest).pipe(
      tap(() => {
        this.status.report('save', undefined);
        this.#saved.next(edition);
      }),
      catchError((error: unknown) => {
        const consequence = 'The door goes by the roster in its memory, whose changes a restart would lose.';
        this.status.report('save', troubleOf(error, consequence));
        this.#saves.next(RETRY_MS);
        return of(0);
      }),
      tap(() => this.#tried.next(roster)),
    );
  }
}

function asOriginal(roster: Roster): Roster {
  const { following, ...original } = roster;
  return following ? original : roster;
}

function asCopy(roster: Roster): Roster {
  if (roster.following) return roster;
  if (roster.revision === 0 && roster.people.length === 0) return { ...roster, following: { complete: 0 } };
  throw new SensorError('invalid-file', "This is a roster of its own, and following would mix it with the leader's.", {
    hint: 'Give the follower the name of a new file.',
  });
}
