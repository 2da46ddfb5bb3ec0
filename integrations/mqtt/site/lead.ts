import {
  catchError,
  combineLatest,
  concat,
  concatMap,
  defer,
  EMPTY,
  filter,
  from,
  ignoreElements,
  map,
  merge,
  mergeMap,
  of,
  pairwise,
  share,
  startWith,
  Subject,
  take,
  tap,
  type Observable,
} from 'rxjs';
import {
  atMostEvery,
  concatLatest,
  onceQuiet,
  troubleOf,
  type People,
  type Status,
} from '../../../lib/door/for-adapters.js';
import { mergeRosters, type Roster } from '../../../lib/people/index.js';
import { MAX_PACKET_BYTES, type Connection } from '../connection.js';
import { fingerTopic, lastLevelOf, MANIFEST_TOPIC } from '../topics.js';
import { followers$ } from './followers.js';
import type { Keys } from './keys.js';
import { HOW_TO_GO_ON, isBehind, missesRemoval, sealManifest, unsealManifest, type Manifest } from './manifest.js';
import { seal, unseal } from './seal.js';

/** It leaves room for the packet's header. */
const MAX_MANIFEST_BYTES = MAX_PACKET_BYTES - 1000;
/** Two leaders answer each other for ever, so neither may do it quickly. */
const REPAIR_MS = 1000;
/** A second leader that has not answered for this long has stopped. */
const RIVAL_GONE_MS = 5 * REPAIR_MS;
/** Mosquitto takes 20 unacknowledged messages from a client. */
const IN_FLIGHT = 8;

function withRemovalsOf(other: Manifest, roster: Roster): Roster {
  if (!missesRemoval(roster, other)) return roster;
  return { ...mergeRosters(roster, { people: [], removed: other.removed }), revision: roster.revision + 1 };
}

/** Publishes the site's roster. */
export class Leader {
  /** A manifest of this roster that has shown it to be behind. */
  private ahead: Manifest | undefined;

  constructor(
    private readonly people: People,
    private readonly keys: Keys,
    private readonly status: Status,
  ) {}

  /** The file may be put back to an older one while the leader runs, with or without a broker. */
  readonly work$: Observable<never> = defer(() => this.people.roster$).pipe(
    tap((roster) => this.judge(roster)),
    pairwise(),
    concatMap(([before]) => this.learn$(before)),
  );

  exchange$(connection: Connection, then$: Observable<never>): Observable<never> {
    const { roster$ } = this.people;
    const rivals = new Subject<void>();
    const spoilt = new Subject<void>();
    // By finger id, whether the broker has been given its template or told to drop it.
    const published = new Map<string, 'template' | 'nothing'>();

    const manifests$ = combineLatest([roster$, rivals.pipe(atMostEvery(REPAIR_MS), startWith(0))]).pipe(
      concatLatest(([roster]) => concat(this.publishManifest$(connection, roster), of(roster))),
      share(),
    );
    const fingers$ = combineLatest([manifests$, spoilt.pipe(atMostEvery(REPAIR_MS), startWith(0))]).pipe(
      concatLatest(([roster]) => this.publishFingers$(connection, roster, published)),
    );
    const publish$ = merge(
      fingers$,
      manifests$.pipe(
        take(1),
        concatMap(() => then$),
      ),
    );

    const foreignManifests$ = connection.listen$([MANIFEST_TOPIC], {}, publish$).pipe(
      tap(() => rivals.next()),
      // Only what is sealed may wait its turn, so that forgeries cannot crowd it out.
      map(({ payload }) => unsealManifest(this.keys, payload)),
      filter((other) => other !== undefined),
      concatLatest((other) => this.learn$(other)),
    );
    const calm$ = rivals.pipe(
      startWith(0),
      onceQuiet(RIVAL_GONE_MS),
      tap(() => this.status.report('rival', undefined)),
      ignoreElements(),
    );
    const foreignFingers$ = connection.listen$([fingerTopic('+')], { stored: false }).pipe(
      filter(({ topic, payload }) => {
        const id = lastLevelOf(topic);
        const intact =
          published.get(id) === 'template' ? unseal(this.keys, topic, payload) !== undefined : payload.length === 0;
        return !intact && published.delete(id);
      }),
      tap(() => spoilt.next()),
      ignoreElements(),
    );
    return merge(foreignManifests$, calm$, foreignFingers$, followers$(connection, roster$, this.status));
  }

  private publishManifest$(connection: Connection, roster: Roster): Observable<never> {
    const payload = sealManifest(this.keys, roster);
    const fits = payload.length <= MAX_MANIFEST_BYTES;
    const message = `The roster's manifest has ${payload.length} bytes, and the limit is ${MAX_MANIFEST_BYTES}. No change reaches the doors until names and labels are shorter.`;
    this.status.report('manifest', fits ? undefined : { code: 'roster-too-large', message });
    return fits ? connection.publish$(MANIFEST_TOPIC, payload, { retain: true }) : EMPTY;
  }

  private publishFingers$(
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

  /** Another version is the leader's own past, or a second leader's. Its removals hold here too. */
  private learn$(other: Manifest): Observable<never> {
    const { store } = this.people;
    return store.load().pipe(
      concatMap((roster) => {
        if (other.id !== roster.id) {
          const message = `Another roster has been published with this site's key, by a second leader or from another people file. Doors keep to the roster that they have. ${HOW_TO_GO_ON}`;
          this.status.report('rival', { code: 'other-roster', message });
        }
        if (other.id !== roster.id || !isBehind(roster, other)) return EMPTY;
        this.ahead = other;
        this.judge(roster);
        return store.update((own) => withRemovalsOf(other, own));
      }),
      ignoreElements(),
      catchError((error: unknown) => {
        this.status.report('rival', troubleOf(error));
        return EMPTY;
      }),
    );
  }

  private judge(roster: Roster): void {
    const { ahead } = this;
    const message = `This roster lacks changes that revision ${ahead?.revision ?? 0} had: its file was put back to an older one, or a second leader runs. The doors keep those changes. ${HOW_TO_GO_ON}`;
    this.status.report(
      'behind',
      ahead?.id === roster.id && isBehind(roster, ahead) ? { code: 'leader-behind', message } : undefined,
    );
  }
}
