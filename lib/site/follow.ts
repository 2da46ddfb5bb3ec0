import {
  concat,
  defaultIfEmpty,
  defer,
  distinctUntilChanged,
  filter,
  ignoreElements,
  mergeWith,
  map,
  merge,
  of,
  repeat,
  ReplaySubject,
  Subject,
  switchMap,
  take,
  tap,
  timer,
  type Observable,
} from 'rxjs';
import type { Parts } from '../door/parts.js';
import type { People } from '../door/people.js';
import type { Connection } from './connection.js';
import { MANIFEST_TOPIC } from './topics.js';
import { applied, isOtherRoster, onlyAdds, troubleWith, wanted } from './apply.js';
import { templates$ } from './fetch.js';
import type { Keys } from './keys.js';
import { sendLog$ } from './log.js';
import { admitAlike, unsealManifest, type Received } from './manifest.js';
import { receiptOf } from './receipt.js';

const FETCH_AGAIN_MS = 250;

/** Keeps a follower's copy up to date with the leader's manifests, and tells the leader what it has saved. */
export class Follower {
  readonly #receipts = new Subject<string>();
  readonly #leaderLog = new ReplaySubject<string | undefined>(1);

  constructor(
    private readonly door: Parts,
    private readonly people: People,
    private readonly keys: Keys,
  ) {
    this.#confirm(null);
  }

  /** An earlier receipt stays true while a later version is being saved, but not once the file has been spoilt. */
  work$(): Observable<never> {
    return this.#receipts.pipe(
      switchMap((receipt) => this.people.isSaved$().pipe(tap((isSaved) => isSaved && this.#confirm(receipt)))),
      mergeWith(this.people.spoilt$.pipe(tap(() => this.#confirm(null)))),
      ignoreElements(),
    );
  }

  exchange$(connection: Connection, then$: Observable<never>): Observable<never> {
    const message =
      "No manifest has come yet. Check that the leader runs, and that the broker's ACL lets this login read it.";
    this.door.status.report('site', { code: 'no-manifest', message });
    const manifests$ = connection.listen$([MANIFEST_TOPIC], {}, then$).pipe(
      distinctUntilChanged((a, b) => a.payload.equals(b.payload)),
      map(({ payload }) => unsealManifest(this.keys, payload)),
      tap((manifest) => (manifest && onlyAdds(this.people.roster, manifest)) || this.#apply(manifest)),
      // A forgery must not stop the fetching.
      filter((manifest) => manifest !== undefined),
      filter((manifest) => !isOtherRoster(this.people.roster, manifest)),
      switchMap((manifest) => this.#fetchAll$(connection, manifest)),
    );
    return merge(manifests$, sendLog$(connection, this.door, this.keys, this.#leaderLog));
  }

  #apply(manifest: Received | undefined, templates?: ReadonlyMap<string, Uint8Array>): void {
    const { door, people } = this;
    if (manifest) {
      const next = applied(people.roster, manifest, templates);
      const lacking = wanted(next, manifest).length;
      // While templates keep arriving, nothing else is news.
      people.learn(() => next, 'leader', templates !== undefined && lacking > 0);
      door.status.record({ type: 'found', latest: next.revision });
      if (!isOtherRoster(next, manifest)) {
        // A later rule that only this door has may be the laxer one.
        if (admitAlike(manifest, next))
          this.#receipts.next(receiptOf(this.keys, door.id, { digest: manifest.digest, whole: lacking === 0 }));
        this.#leaderLog.next(manifest.log);
      }
    }
    door.status.report('site', troubleWith(people.roster, manifest));
  }

  #confirm(saved: string | null): void {
    this.door.status.record({ type: 'found', saved });
  }

  /** Asks for the templates that the copy lacks, until it has them all. */
  #fetchAll$(connection: Connection, manifest: Received): Observable<never> {
    const { scheduler } = this.door.status;
    const round$ = defer(() => {
      const ids = wanted(this.people.roster, manifest);
      if (ids.length === 0) return of('done');
      const apply = (templates?: ReadonlyMap<string, Uint8Array>): void => this.#apply(manifest, templates);
      return concat(
        templates$(connection, this.keys, ids, scheduler).pipe(defaultIfEmpty(undefined), tap(apply)),
        timer(FETCH_AGAIN_MS, scheduler),
      ).pipe(ignoreElements());
    });
    return round$.pipe(repeat(), take(1), ignoreElements());
  }
}
