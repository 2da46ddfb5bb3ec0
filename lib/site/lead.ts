import {
  combineLatest,
  concat,
  concatMap,
  connect,
  defer,
  distinctUntilChanged,
  EMPTY,
  filter,
  from,
  ignoreElements,
  map,
  merge,
  mergeMap,
  of,
  race,
  ReplaySubject,
  startWith,
  Subject,
  take,
  tap,
  timer,
  type Observable,
} from 'rxjs';
import { changesBetween } from '../door/changes.js';
import { healed } from '../door/older-file.js';
import { atMostEvery, concatLatest, onceQuiet } from '../door/operators.js';
import type { Parts } from '../door/parts.js';
import type { People } from '../door/people.js';
import { withoutDoor } from '../door/site.js';
import type { Roster } from '../people/index.js';
import type { Connection } from './connection.js';
import { fingerTopic, lastLevelOf, MANIFEST_TOPIC } from './topics.js';
import { caughtUp, wanted } from './apply.js';
import { templates$ } from './fetch.js';
import type { Keys } from './keys.js';
import { takeLogs$ } from './log.js';
import { manifestOf, unsealManifest, versionOf, type Manifest, type Received } from './manifest.js';
import { seal, unseal } from './seal.js';
import { Watch } from './watch.js';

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

/** A roster, and its manifest. */
interface Edition {
  readonly roster: Roster;
  readonly manifest: Manifest;
  readonly digest: string;
}

/** Publishes the site's roster, once it has merged what the broker remembers of it. */
export class Leader {
  readonly #followers: Watch;
  readonly #editions = new ReplaySubject<Edition>(1);
  /** The last manifest with fingers whose templates the broker has lost. Removing their owner must still name them. */
  #unfetched: Received | undefined;

  constructor(
    private readonly door: Parts,
    private readonly people: People,
    private readonly keys: Keys,
  ) {
    door.site = this.#followers = new Watch(door, people, keys);
  }

  work$(): Observable<never> {
    const { people } = this;
    const editionOf = ([roster, log]: [Roster, string | undefined]): Edition => {
      const manifest = manifestOf(roster, log);
      return { roster, manifest, digest: versionOf(manifest) };
    };
    const roster$ = people.roster$.pipe(
      tap(() => this.#unfetched && this.#learn(this.#unfetched)),
      // It may have followed before.
      map(() => people.learn((roster) => withoutDoor(roster, this.door.id), 'broker')),
    );
    const editions$ = combineLatest([roster$, this.door.logbook?.id$ ?? of(undefined)]).pipe(
      map(editionOf),
      distinctUntilChanged((a, b) => a.digest === b.digest),
      tap((edition) => {
        this.#followers.hear({ type: 'version', digest: edition.digest, revision: edition.roster.revision });
        this.#editions.next(edition);
      }),
    );
    return merge(editions$, this.#followers.report$()).pipe(ignoreElements());
  }

  exchange$(connection: Connection, then$: Observable<never>): Observable<never> {
    const { status } = this.door;
    const { scheduler } = status;
    const rivals = new Subject<void>();
    const spoilt = new Subject<void>();
    const merged = new ReplaySubject<void>(1);
    // By finger id, whether the broker has been given its template or told to drop it.
    const published = new Map<string, 'template' | 'nothing'>();
    const again = (subject: Subject<void>): Observable<unknown> =>
      subject.pipe(atMostEvery(REPAIR_MS, scheduler), startWith(0));

    const publish$ = combineLatest([this.#editions, again(rivals)]).pipe(
      concatLatest(([edition]) => concat(this.#publishManifest$(connection, edition), of(edition.roster))),
      connect((rosters$) =>
        merge(
          combineLatest([rosters$, again(spoilt)]).pipe(
            concatLatest(([roster]) => this.#publishFingers$(connection, roster, published)),
          ),
          rosters$.pipe(
            take(1),
            concatMap(() => then$),
          ),
        ),
      ),
    );
    const onceMerged$ = race(merged, timer(RETAINED_WAIT_MS, scheduler)).pipe(
      take(1),
      concatMap(() => publish$),
    );
    const foreignManifests$ = connection.listen$([MANIFEST_TOPIC], {}, onceMerged$).pipe(
      map(({ payload }) => unsealManifest(this.keys, payload)),
      tap((other) => {
        if (other) this.#meet(other);
        else merged.next();
        rivals.next();
      }),
      // Only what is sealed may wait its turn, so that forgeries cannot crowd it out.
      filter((other) => other !== undefined),
      concatLatest((other) => this.#fetch$(connection, other).pipe(tap({ complete: () => merged.next() }))),
    );
    const calm$ = rivals.pipe(
      startWith(0),
      onceQuiet(RIVAL_GONE_MS, scheduler),
      tap(() => status.report('rival', undefined)),
    );
    const foreignFingers$ = connection.listen$([fingerTopic('+')], { stored: false }).pipe(
      filter(({ topic, payload }) => {
        const id = lastLevelOf(topic);
        const intact =
          published.get(id) === 'template' ? unseal(this.keys, topic, payload) !== undefined : payload.length === 0;
        return !intact && published.delete(id);
      }),
      tap(() => spoilt.next()),
    );
    return merge(
      this.#followers.listen$(connection),
      foreignManifests$,
      this.#unfetched ? this.#fetch$(connection, this.#unfetched) : EMPTY,
      calm$,
      foreignFingers$,
      takeLogs$(connection, this.door, this.keys),
    ).pipe(ignoreElements());
  }

  /** Another version is the leader's own past, or a second leader's. Its removals hold here at once. */
  #meet(other: Received): void {
    const { status } = this.door;
    const before = this.people.roster;
    if (other.id !== before.id) {
      const message =
        "Another roster has been published with this site's key, by a second leader or from another people file. Doors keep to the roster that they have. To lead that one, stop the leader, and start it on a copy of a follower's people file.";
      status.report('rival', { code: 'other-roster', message });
      return;
    }
    this.#learn(other);
    const owners = new Set(wanted(this.people.roster, other));
    const fingers = other.people.flatMap(({ id, name, fingers }) =>
      fingers
        .filter((finger) => owners.has(finger.id))
        .map(({ label }) => ({ change: 'enrolled' as const, person: { id, name }, label })),
    );
    const named = new Set(fingers.map(({ person }) => person.id));
    const undone = changesBetween(before, this.people.roster).filter(
      ({ change, person }) => change !== 'added' || !named.has(person?.id ?? ''),
    );
    if (undone.length + fingers.length > 0) status.tell({ type: 'problem', ...healed([...undone, ...fingers], true) });
  }

  #fetch$(connection: Connection, other: Received): Observable<never> {
    return defer(() => {
      const lacking = (): string[] => (other.id === this.people.roster.id ? wanted(this.people.roster, other) : []);
      const ids = lacking();
      if (ids.length > 0) this.#unfetched = other;
      return templates$(connection, this.keys, ids, this.door.status.scheduler).pipe(
        tap((templates) => this.#learn(other, templates)),
        tap({ complete: () => this.#unfetched === other && lacking().length === 0 && (this.#unfetched = undefined) }),
        ignoreElements(),
      );
    });
  }

  #learn(other: Received, templates?: ReadonlyMap<string, Uint8Array>): void {
    this.people.learn((roster) => caughtUp(roster, other, templates), 'broker');
  }

  #publishManifest$(connection: Connection, { manifest }: Edition): Observable<never> {
    const payload = seal(this.keys, MANIFEST_TOPIC, Buffer.from(JSON.stringify(manifest)));
    const limit = connection.maxPacketBytes - HEADER_BYTES;
    const message = `The roster's manifest has ${payload.length} bytes, and the limit here is ${limit}. No change reaches the doors until the broker takes larger packets, up to 2 MB, or the roster is smaller.`;
    const trouble = payload.length > limit ? ({ code: 'roster-too-large', message } as const) : undefined;
    this.door.status.report('manifest', trouble);
    this.#followers.hear({ type: 'obstacle', code: trouble?.code });
    return trouble ? EMPTY : connection.publish$(MANIFEST_TOPIC, payload, { retain: true });
  }

  #publishFingers$(
    connection: Connection,
    { people, removed }: Roster,
    published: Map<string, 'template' | 'nothing'>,
  ): Observable<never> {
    const all = [
      ...people.flatMap(({ fingers }) => fingers).reverse(),
      ...removed.map(({ id }) => ({ id, template: undefined })),
    ];
    return from(all.filter(({ id, template }) => published.get(id) !== (template ? 'template' : 'nothing'))).pipe(
      mergeMap(({ id, template }) => {
        published.set(id, template ? 'template' : 'nothing');
        const topic = fingerTopic(id);
        return connection.publish$(topic, template ? seal(this.keys, topic, template) : '', { retain: true });
      }, IN_FLIGHT),
    );
  }
}
