import {
  bufferCount,
  catchError,
  combineLatest,
  concatMap,
  debounceTime,
  defaultIfEmpty,
  defer,
  distinctUntilChanged,
  EMPTY,
  filter,
  from,
  ignoreElements,
  map,
  merge,
  of,
  repeat,
  shareReplay,
  Subject,
  switchMap,
  take,
  takeUntil,
  takeWhile,
  tap,
  timer,
  type Observable,
} from 'rxjs';
import { SensorError } from '../../../lib/index.js';
import { memoryStore, roster$, type Roster, type RosterStore } from '../../../lib/people/index.js';
import type { Connection } from '../connection.js';
import { concatLatest } from '../operators.js';
import { load$ } from '../people.js';
import { troubleOf, type Status } from '../status.js';
import { fingerTopic, lastLevelOf, MANIFEST_TOPIC } from '../topics.js';
import { applied, isAcceptable, onlyAdds, troubleWith } from './copy.js';
import type { Member } from './join.js';
import type { Keys } from './keys.js';
import { unknownTo, unsealManifest, type Manifest } from './manifest.js';
import { unseal } from './seal.js';

/** Mosquitto silently drops what a subscription brings beyond 1,000 messages. */
const BATCH = 100;
const BATCH_WAIT_MS = 3000;
const GATHER_MS = 25;
const SAVE_RETRY_MS = 2000;

/** Opens a follower's copy. The door goes by the copy in memory, so a removal holds even if the disk fails. */
export function follow$(store: RosterStore, keys: Keys, status: Status): Observable<Member> {
  return defer(() => store.update(asCopy)).pipe(
    take(1),
    map((first) => {
      const memory = memoryStore(first);
      const follower = new Follower(memory, keys, status);
      const saved$ = keepSaved$(memory, store, status);
      return {
        people: { store: memory, roster$: merge(roster$(memory), saved$.pipe(ignoreElements())), saved$ },
        exchange$: (connection, then$) => follower.exchange$(connection, then$),
      };
    }),
  );
}

function asCopy(roster: Roster): Roster {
  if (roster.following) return roster;
  if (roster.revision === 0 && roster.people.length === 0) return { ...roster, following: { complete: 0 } };
  throw new SensorError('invalid-file', "This is a roster of its own, and following would mix it with the leader's.", {
    hint: 'Give the follower the name of a new file.',
  });
}

/** Emits each copy once it is saved, or has failed to be. One that failed is saved again until it works. */
function keepSaved$(memory: RosterStore, store: RosterStore, status: Status): Observable<Roster> {
  const failures = new Subject<void>();
  const save$ = (copy: Roster): Observable<Roster> =>
    defer(() =>
      store.update((old) => {
        asCopy(old);
        return copy;
      }),
    ).pipe(
      take(1),
      tap(() => status.report('store', undefined)),
      catchError((error: unknown) => {
        const { code, message } = troubleOf(error);
        status.report('store', {
          code,
          message: `The door goes by the roster in its memory, which a restart would lose. ${message}`,
        });
        failures.next();
        return of(copy);
      }),
      map(() => copy),
    );
  // A file that is damaged or gone is noticed at once, and not only at the next save.
  const damage$ = (store.changes$ ?? EMPTY).pipe(
    concatLatest(() =>
      load$(store).pipe(
        ignoreElements(),
        catchError(() => of(0)),
      ),
    ),
  );
  const again$ = merge(failures.pipe(debounceTime(SAVE_RETRY_MS)), damage$, of(0));
  return combineLatest([roster$(memory), again$]).pipe(
    concatLatest(([copy]) => save$(copy)),
    distinctUntilChanged(),
    shareReplay({ bufferSize: 1, refCount: true }),
  );
}

class Follower {
  constructor(
    private readonly memory: RosterStore,
    private readonly keys: Keys,
    private readonly status: Status,
  ) {}

  exchange$(connection: Connection, then$: Observable<never>): Observable<never> {
    this.status.report('site', {
      code: 'no-manifest',
      message:
        "No manifest has come yet. Check that the leader runs, and that the broker's ACL lets this login read it.",
    });
    return connection.listen$([MANIFEST_TOPIC], {}, then$).pipe(
      distinctUntilChanged((a, b) => a.payload.equals(b.payload)),
      map(({ payload }) => unsealManifest(this.keys, payload)),
      concatMap((manifest) =>
        load$(this.memory).pipe(
          concatMap((copy) => (manifest && onlyAdds(copy, manifest) ? of(copy) : this.apply$(manifest))),
          concatMap((copy) => (manifest && isAcceptable(copy, manifest) ? of(manifest) : EMPTY)),
        ),
      ),
      switchMap((manifest) => this.fetchAll$(connection, manifest)),
    );
  }

  private apply$(manifest: Manifest | undefined, fetched?: ReadonlyMap<string, Uint8Array>): Observable<Roster> {
    return defer(() => this.memory.update((copy) => (manifest ? applied(copy, manifest, fetched) : copy))).pipe(
      tap((copy) => {
        this.status.set({ latest: copy.revision });
        this.status.report('site', troubleWith(copy, manifest));
      }),
    );
  }

  /** Asks for the templates that the copy lacks, a batch at a time, until it has them all. */
  private fetchAll$(connection: Connection, manifest: Manifest): Observable<never> {
    return load$(this.memory).pipe(
      map((copy) => unknownTo(copy, manifest)),
      concatMap((ids) =>
        ids.length === 0
          ? of('done')
          : from(ids).pipe(
              bufferCount(BATCH),
              concatMap((batch) => this.fetch$(connection, manifest, batch)),
            ),
      ),
      repeat({ delay: 10 * GATHER_MS }),
      take(1),
      ignoreElements(),
    );
  }

  private fetch$(connection: Connection, manifest: Manifest, ids: readonly string[]): Observable<never> {
    const fetched = new Map<string, Uint8Array>();
    return connection.listen$(ids.map(fingerTopic)).pipe(
      filter(({ topic, payload }) => {
        const template = fetched.has(lastLevelOf(topic)) ? undefined : unseal(this.keys, topic, payload);
        // A copy, since a small Buffer would keep a whole pool alive.
        if (template) fetched.set(lastLevelOf(topic), new Uint8Array(template));
        return template !== undefined;
      }),
      takeWhile(() => fetched.size < ids.length, true),
      takeUntil(timer(BATCH_WAIT_MS)),
      // It also passes the last one on completion, so a whole batch costs no wait.
      debounceTime(GATHER_MS),
      defaultIfEmpty(undefined),
      concatMap(() => this.apply$(manifest, fetched)),
      ignoreElements(),
    );
  }
}
