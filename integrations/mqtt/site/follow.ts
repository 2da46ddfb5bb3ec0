import {
  bufferCount,
  concatMap,
  defaultIfEmpty,
  distinctUntilChanged,
  EMPTY,
  filter,
  from,
  ignoreElements,
  map,
  of,
  repeat,
  switchMap,
  take,
  takeUntil,
  takeWhile,
  tap,
  timer,
  type Observable,
} from 'rxjs';
import { onceQuiet, type People, type Status } from '../../../lib/door/for-adapters.js';
import type { Roster } from '../../../lib/people/index.js';
import type { Connection } from '../connection.js';
import { fingerTopic, lastLevelOf, MANIFEST_TOPIC } from '../topics.js';
import { applied, isAcceptable, onlyAdds, troubleWith } from './copy.js';
import type { Keys } from './keys.js';
import { unknownTo, unsealManifest, type Manifest } from './manifest.js';
import { unseal } from './seal.js';

/** Mosquitto silently drops what a subscription brings beyond 1,000 messages. */
const BATCH = 100;
const BATCH_WAIT_MS = 3000;
const GATHER_MS = 25;
/** Every connection and every new finger passes through these, so they are worth an event only if they last. */
const PATIENCE_MS = 5000;

/** Keeps a follower's copy up to date with the leader's manifests. */
export class Follower {
  constructor(
    private readonly people: People,
    private readonly keys: Keys,
    private readonly status: Status,
  ) {}

  exchange$(connection: Connection, then$: Observable<never>): Observable<never> {
    this.status.report(
      'site',
      {
        code: 'no-manifest',
        message:
          "No manifest has come yet. Check that the leader runs, and that the broker's ACL lets this login read it.",
      },
      PATIENCE_MS,
    );
    return connection.listen$([MANIFEST_TOPIC], {}, then$).pipe(
      distinctUntilChanged((a, b) => a.payload.equals(b.payload)),
      map(({ payload }) => unsealManifest(this.keys, payload)),
      concatMap((manifest) =>
        this.people.store.load().pipe(
          concatMap((copy) => (manifest && onlyAdds(copy, manifest) ? of(copy) : this.apply$(manifest))),
          concatMap((copy) => (manifest && isAcceptable(copy, manifest) ? of(manifest) : EMPTY)),
        ),
      ),
      switchMap((manifest) => this.fetchAll$(connection, manifest)),
    );
  }

  private apply$(manifest: Manifest | undefined, fetched?: ReadonlyMap<string, Uint8Array>): Observable<Roster> {
    return this.people.store
      .update((copy) => (manifest ? applied(copy, manifest, fetched) : copy))
      .pipe(
        tap((copy) => {
          this.status.set({ latest: copy.revision });
          const trouble = troubleWith(copy, manifest);
          this.status.report('site', trouble, trouble?.code === 'fetching' ? PATIENCE_MS : 0);
        }),
      );
  }

  /** Asks for the templates that the copy lacks, a batch at a time, until it has them all. */
  private fetchAll$(connection: Connection, manifest: Manifest): Observable<never> {
    return this.people.store.load().pipe(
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
      onceQuiet(GATHER_MS),
      defaultIfEmpty(undefined),
      concatMap(() => this.apply$(manifest, fetched)),
      ignoreElements(),
    );
  }
}
