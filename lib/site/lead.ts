import {
  combineLatest,
  concat,
  concatMap,
  connect,
  distinctUntilChanged,
  EMPTY,
  filter,
  from,
  map,
  merge,
  mergeMap,
  of,
  ReplaySubject,
  startWith,
  Subject,
  take,
  tap,
  timer,
  type Observable,
} from 'rxjs';
import { healed } from '../door/older-file.js';
import { atMostEvery, concatLatest, onceQuiet } from '../door/operators.js';
import { withoutDoor } from '../door/site.js';
import type { Roster } from '../people/index.js';
import { fingersOf, newId } from '../people/roster.js';
import { caughtUp, inherits, regained, wanted } from './apply.js';
import { templates$ } from './fetch.js';
import { dropForgotten$ } from './forgotten.js';
import { takeLogs$ } from './log.js';
import { manifestOf, unsealManifest, versionOf, type Manifest, type Received, type Templates } from './manifest.js';
import type { Connection, Member, Role } from './role.js';
import { callRoll$ } from './roll-call.js';
import { seal, unseal } from './seal.js';
import { fingerTopic, lastLevelOf, MANIFEST_TOPIC } from './topics.js';
import { watchFollowers } from './watch.js';

/** For the packet's header. */
const HEADER_BYTES = 100;
/** How long the retained manifest and its templates are waited for. What comes later is still merged. */
const RETAINED_WAIT_MS = 1500;
/** Two leaders answer each other for ever, so neither may do it quickly. */
const REPAIR_MS = 1000;
/** A second leader that has not answered for this long has stopped. */
const RIVAL_GONE_MS = 5 * REPAIR_MS;
/** Mosquitto takes 20 unacknowledged messages from a client. */
const IN_FLIGHT = 8;
const OTHER_ROSTER =
  "Another roster has been published with this site's key, by a second leader or from another people file. Doors keep to the roster that they have. To lead that one, stop the leader, and start it on a copy of a follower's people file.";

/** Publishes the site's roster, once it has merged what the broker remembers of it. */
export function lead(member: Member): Role {
  const { id, status, people, keys, logbook } = member;
  const site = watchFollowers(member);
  const editions = new ReplaySubject<readonly [Roster, Manifest]>(1);
  const changes = new Subject<void>();
  /** The last manifest with fingers whose templates the broker has lost. Removing their owner must still name them. */
  let unfetched: Received | undefined;

  const learn = (other: Received, templates?: Templates): Roster =>
    people.learn((roster) => caughtUp(roster, other, templates), 'broker');
  const inherit = (other: Received): void => {
    people.learn((roster) => caughtUp({ ...roster, id: other.id }, other), 'broker');
    const message = `This leader's roster was new and empty, so it has taken the site's from the broker, with ${other.people.length} on it. To start afresh instead, give the site new keys.`;
    status.tell({ type: 'note', message });
  };
  /** Another version is the leader's own past, or a second leader's. Its removals take effect here at once. */
  const meet = (other: Received): void => {
    const isOther = other.id !== people.roster.id;
    const undone = isOther ? [] : regained(people.roster, learn(other), other);
    if (isOther) status.report('rival', { code: 'other-roster', message: OTHER_ROSTER });
    if (undone.length > 0) status.tell({ type: 'problem', ...healed(undone, true) });
  };
  const fetch$ = (connection: Connection, other: Received): Observable<unknown> => {
    const lacking = (): string[] => (other.id === people.roster.id ? wanted(people.roster, other) : []);
    const ids = lacking();
    if (ids.length > 0) unfetched = other;
    return templates$(connection, member, ids).pipe(
      tap((templates) => learn(other, templates)),
      tap({ complete: () => unfetched === other && lacking().length === 0 && (unfetched = undefined) }),
    );
  };
  const publishManifest$ = (connection: Connection, manifest: Manifest): Observable<never> => {
    const payload = seal(keys, MANIFEST_TOPIC, Buffer.from(JSON.stringify(manifest)));
    const limit = connection.maxPacketBytes - HEADER_BYTES;
    const message = `The roster's manifest has ${payload.length} bytes, and the limit here is ${limit}. No change reaches the doors until the broker takes larger packets, up to 2 MB, or the roster is smaller.`;
    const code = payload.length > limit ? 'roster-too-large' : undefined;
    status.report('manifest', code && { code, message });
    site.hear({ type: 'obstacle', code });
    return code ? EMPTY : connection.publish$(MANIFEST_TOPIC, payload, { retain: true });
  };

  const roster$ = people.roster$.pipe(
    tap(() => unfetched && learn(unfetched)),
    // It may have followed before.
    map(() => people.learn((roster) => withoutDoor(roster, id), 'broker')),
  );
  const editions$ = combineLatest([roster$, logbook?.id$ ?? of(undefined)]).pipe(
    map(([roster, log]) => {
      const manifest = manifestOf(roster, log, id);
      return { roster, manifest, digest: versionOf(manifest) };
    }),
    distinctUntilChanged((a, b) => a.digest === b.digest),
    tap(({ roster, manifest, digest }) => {
      site.hear({ type: 'version', digest, revision: roster.revision });
      changes.next();
      editions.next([roster, manifest]);
    }),
  );

  const exchange$: Role['exchange$'] = (connection, then$) => {
    const [rivals, merged] = [new Subject<void>(), new ReplaySubject<void>(1)];
    const call = newId();
    // A manifest that lacked templates would take the place of the only list of them.
    let isInheriting = false;
    const publish$ = combineLatest([
      editions,
      rivals.pipe(atMostEvery(REPAIR_MS, status.scheduler), startWith(0)),
    ]).pipe(
      concatLatest(([[roster, manifest]]) => concat(publishManifest$(connection, manifest), of(roster))),
      connect((rosters$) => merge(keepFingers$(connection, member, rosters$), concat(rosters$.pipe(take(1)), then$))),
    );
    const onceMerged$ = merge(merged, timer(RETAINED_WAIT_MS, status.scheduler).pipe(filter(() => !isInheriting))).pipe(
      take(1),
      concatMap(() => publish$),
    );
    const foreignManifests$ = connection.listen$([MANIFEST_TOPIC], {}, onceMerged$).pipe(
      map(({ payload }) => unsealManifest(keys, payload)),
      tap((other) => {
        if (!other) merged.next();
        else if (!inherits(people.roster, other)) meet(other);
        else {
          isInheriting = true;
          inherit(other);
        }
        rivals.next();
      }),
      // Only what is sealed may wait its turn, so that forgeries cannot crowd it out.
      filter((other) => other !== undefined),
      concatLatest((other) => fetch$(connection, other).pipe(tap({ complete: () => merged.next() }))),
    );
    const calm$ = rivals.pipe(
      startWith(0),
      onceQuiet(RIVAL_GONE_MS, status.scheduler),
      tap(() => status.report('rival', undefined)),
    );
    const lost$ = unfetched ? fetch$(connection, unfetched) : EMPTY;
    return merge(
      site.listen$(connection, call),
      // It comes first, so that a door has compared the clocks before it confirms a change.
      callRoll$(connection, member, call, merge(changes, site.arrivals$)),
      foreignManifests$,
      lost$,
      calm$,
      takeLogs$(connection, member),
      dropForgotten$(connection, member, site),
    );
  };
  return { site, work$: merge(editions$, site.report$), exchange$ };
}

/** Has the broker retain each finger's template and drop each removed one, again if someone else writes over it. */
function keepFingers$(
  connection: Connection,
  { status, keys }: Member,
  rosters$: Observable<Roster>,
): Observable<never> {
  // By finger id, whether the broker has been given its template, or else told to drop it.
  const published = new Map<string, boolean>();
  const spoilt$ = connection.listen$([fingerTopic('+')], { stored: false }).pipe(
    filter(({ topic, payload }) => {
      const id = lastLevelOf(topic);
      const intact = published.get(id) ? unseal(keys, topic, payload) !== undefined : payload.length === 0;
      return !intact && published.delete(id);
    }),
  );
  return combineLatest([rosters$, spoilt$.pipe(atMostEvery(REPAIR_MS, status.scheduler), startWith(0))]).pipe(
    concatLatest(([{ people, removed }]) => {
      const all = [...fingersOf(people).reverse(), ...removed.map(({ id }) => ({ id, template: undefined }))];
      return from(all.filter(({ id, template }) => published.get(id) !== Boolean(template))).pipe(
        mergeMap(({ id, template }) => {
          published.set(id, Boolean(template));
          const topic = fingerTopic(id);
          return connection.publish$(topic, template ? seal(keys, topic, template) : '', { retain: true });
        }, IN_FLIGHT),
      );
    }),
  );
}
