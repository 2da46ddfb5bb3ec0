import {
  concat,
  defaultIfEmpty,
  distinctUntilChanged,
  filter,
  ignoreElements,
  map,
  merge,
  ReplaySubject,
  startWith,
  Subject,
  switchMap,
  tap,
  timer,
  type Observable,
} from 'rxjs';
import { overruled } from '../door/older-file.js';
import { rounds$ } from '../door/operators.js';
import { applied, editsIn, isOtherRoster, onlyAdds, troubleWith, wanted } from './apply.js';
import { templates$ } from './fetch.js';
import { sendLog$ } from './log.js';
import { admitAlike, unsealManifest, type Received, type Templates } from './manifest.js';
import { receiptOf } from './receipt.js';
import type { Connection, Member, Role } from './role.js';
import { answerRoll$, hearRoll$, type Call } from './roll-call.js';
import { MANIFEST_TOPIC } from './topics.js';

const FETCH_AGAIN_MS = 250;

/** Keeps a follower's copy up to date with the leader's manifests, and tells the leader what it has saved. */
export function follow(member: Member): Role {
  const { id, status, people, keys, logbook } = member;
  const [receipts, calls] = [new Subject<string>(), new Subject<Call>()];
  status.record({ type: 'found', logs: logbook !== undefined });
  const opened = people.roster;
  const leaderLog = new ReplaySubject<string | undefined>(1);

  const apply = (manifest: Received | undefined, templates?: Templates): void => {
    if (manifest && !isOtherRoster(people.roster, manifest)) {
      const next = applied(people.roster, manifest, templates);
      const changes = people.roster === opened ? editsIn(opened, next, manifest) : [];
      if (changes.length > 0) status.tell({ type: 'problem', ...overruled(changes) });
      const whole = wanted(next, manifest).length === 0;
      // While templates keep arriving, nothing else is news.
      people.learn(() => next, 'leader', templates !== undefined && !whole);
      // A later rule that only this door has may be the laxer one.
      if (admitAlike(manifest, next)) receipts.next(receiptOf(keys, id, { digest: manifest.digest, whole }));
      leaderLog.next(manifest.log);
      status.record({ type: 'found', leader: manifest.leader });
    }
    if (manifest) status.record({ type: 'found', latest: people.roster.revision });
    status.report('site', troubleWith(people.roster, manifest));
  };
  /** Asks for the templates that the copy lacks, until it has them all. */
  const fetchAll$ = (connection: Connection, manifest: Received): Observable<unknown> =>
    rounds$(() => {
      const ids = wanted(people.roster, manifest);
      if (ids.length === 0) return undefined;
      const fetched$ = templates$(connection, member, ids).pipe(
        defaultIfEmpty(undefined),
        tap((templates) => apply(manifest, templates)),
      );
      return concat(fetched$, timer(FETCH_AGAIN_MS, status.scheduler)).pipe(ignoreElements());
    });
  // An earlier receipt stays true while a later version is being saved, but not once the file has been spoilt.
  const saved$ = merge(
    receipts.pipe(switchMap((receipt) => people.onceSaved$().pipe(map(() => receipt)))),
    people.spoilt$.pipe(map(() => null)),
  );

  return {
    work$: merge(
      answerRoll$(member, calls),
      saved$.pipe(
        startWith(null),
        tap((saved) => status.record({ type: 'found', saved })),
      ),
    ),
    exchange$(connection, then$) {
      const message =
        "No manifest has come yet. Check that the leader runs, and that the broker's ACL lets this login read it.";
      status.report('site', { code: 'no-manifest', message });
      const manifests$ = connection.listen$([MANIFEST_TOPIC], {}, then$).pipe(
        distinctUntilChanged((a, b) => a.payload.equals(b.payload)),
        map(({ payload }) => unsealManifest(keys, payload)),
        tap((manifest) => (manifest && onlyAdds(people.roster, manifest)) || apply(manifest)),
        // A forgery must not stop the fetching.
        filter((manifest) => manifest !== undefined),
        filter((manifest) => !isOtherRoster(people.roster, manifest)),
        switchMap((manifest) => fetchAll$(connection, manifest)),
      );
      const calls$ = hearRoll$(connection, member).pipe(tap((call) => calls.next(call)));
      return merge(calls$, manifests$, sendLog$(connection, member, leaderLog));
    },
  };
}
