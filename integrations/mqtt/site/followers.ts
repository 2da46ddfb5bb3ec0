// What the followers say of themselves, and so where a change holds.

import * as t from 'io-ts';
import {
  defer,
  filter,
  finalize,
  ignoreElements,
  map,
  merge,
  startWith,
  Subject,
  take,
  tap,
  timer,
  type Observable,
} from 'rxjs';
import {
  atMostEvery,
  hasRules,
  isDoorId,
  knownDoors,
  MAX_DOORS,
  type People,
  type Site,
} from '../../../lib/door/for-adapters.js';
import type { Door, Doors, Pending } from '../../../lib/door/index.js';
import type { Roster } from '../../../lib/people/index.js';
import type { Connection, Message } from '../connection.js';
import { jsonOf, topicOf } from '../topics.js';
import type { Keys } from './keys.js';
import { HOW_TO_GO_ON } from './manifest.js';
import { readReceipt, type Receipt } from './receipt.js';

const MAX_STATE_BYTES = 16_384;
const REPORT_MS = 250;
const CONFIRM_MS = 3000;
/** Far more than can be published while one change is waited for. */
const MAX_VERSIONS = 1000;
/** A door with one of these has people of whom the leader knows nothing. */
const AHEAD = ['leader-behind', 'other-roster'];
/** These keep no change from a door. */
const HARMLESS = ['clock', 'unlock-failed', 'late-match', 'log-failed', 'log-not-taken', 'no-socket', 'topic-denied'];

const FollowerState = t.intersection([
  t.type({
    role: t.literal('follow'),
    sensor: t.string,
    revision: t.union([t.number, t.null]),
    problems: t.array(t.type({ code: t.string })),
  }),
  t.partial({ saved: t.union([t.string, t.null]) }),
]);

interface Follower {
  readonly state?: t.TypeOf<typeof FollowerState> | undefined;
  readonly receipt?: Receipt | undefined;
  /** The number of the version that was the latest when its state came. */
  readonly heardAt?: number;
  readonly online?: boolean;
  readonly offlineSince?: string | undefined;
}

/** A manifest that the leader has made. Each has all the removals of those before it. */
interface Version {
  readonly number: number;
  readonly revision: number;
}

export class Followers implements Site {
  readonly #heard = new Map<string, Follower>();
  /** By digest, the latest last. */
  readonly #versions = new Map<string, Version>();
  readonly #news = new Subject<void>();
  #latest: Version = { number: 0, revision: 0 };
  #connected = false;
  /** Why the leader cannot publish. */
  #obstacle: string | undefined;

  constructor(
    private readonly door: Door,
    private readonly people: People,
    private readonly keys: Keys,
  ) {}

  noteVersion(digest: string, revision: number): void {
    this.#versions.delete(digest);
    this.#versions.set(digest, (this.#latest = { number: this.#latest.number + 1, revision }));
    const [oldest = digest] = this.#versions.keys();
    if (this.#versions.size > MAX_VERSIONS) this.#versions.delete(oldest);
    this.#news.next();
  }

  noteObstacle(code: string | undefined): void {
    this.#obstacle = code;
    this.#news.next();
  }

  /** Keeps the leader's state up to date, with or without a broker. */
  report$(): Observable<never> {
    return merge(this.#news, this.people.roster$).pipe(
      atMostEvery(REPORT_MS, this.door.status.scheduler),
      tap(() => this.#report()),
      ignoreElements(),
    );
  }

  /** Listens for as long as a connection lasts. */
  watch$(connection: Connection): Observable<never> {
    return defer(() => {
      this.#connected = true;
      this.#news.next();
      return connection.listen$([topicOf('+', 'state'), topicOf('+', 'availability')]);
    }).pipe(
      tap((message) => this.#note(message)),
      finalize(() => {
        this.#connected = false;
        // The broker may forget them.
        for (const [id, follower] of this.#heard) this.#heard.set(id, { ...follower, online: false });
        this.#news.next();
      }),
      ignoreElements(),
    );
  }

  isOnline(door: string): boolean {
    return this.#heard.get(door)?.online === true;
  }

  list(): Doors {
    const ids = knownDoors(this.people.roster);
    const doors = ids.map((door) => {
      const follower = this.#heard.get(door) ?? {};
      const revision = follower.state?.revision ?? null;
      const hasAll = isOld(follower)
        ? revision === this.#latest.revision && !this.#isOutdated(follower)
        : (revision ?? -1) >= this.#latest.revision && this.#hasSaved(follower, this.#latest, true);
      const why = hasAll ? problemsOf(follower).find((code) => AHEAD.includes(code)) : this.#whyNot(follower);
      return { door, revision, ...(why !== undefined && { why }) };
    });
    const since = ids.flatMap((door) => {
      const { offlineSince } = this.#heard.get(door) ?? {};
      return offlineSince === undefined ? [] : [[door, offlineSince] as const];
    });
    return { type: 'doors', doors, ...(since.length > 0 && { offlineSince: Object.fromEntries(since) }) };
  }

  confirm$(withTemplates: boolean): Observable<readonly Pending[]> {
    return defer(() => {
      const version = this.#latest;
      const pending = (): Pending[] =>
        knownDoors(this.people.roster).flatMap((door) => {
          const follower = this.#heard.get(door) ?? {};
          return this.#hasSaved(follower, version, withTemplates) ? [] : { door, why: this.#whyNot(follower) };
        });
      // A door that is offline or outdated is not waited for.
      const isHopeless = ({ door, why }: Pending): boolean => why === 'outdated' || !this.isOnline(door);
      const settled$ = this.#news.pipe(
        startWith(0),
        filter(() => pending().every((one) => this.#obstacle !== undefined || isHopeless(one))),
      );
      return merge(settled$, timer(CONFIRM_MS, this.door.status.scheduler)).pipe(take(1), map(pending));
    });
  }

  /** The first release gives no receipt, only a revision, and those repeat. So it must have reached it since, and be well. */
  #hasSaved(follower: Follower, { number, revision }: Version, withTemplates: boolean): boolean {
    const { state, receipt, heardAt = 0, online = false } = follower;
    if (isOld(follower)) {
      const reached = state?.revision ?? -1;
      return (
        online &&
        !this.#isOutdated(follower) &&
        heardAt >= number &&
        reached >= revision &&
        reached <= this.#latest.revision &&
        problemsOf(follower).length === 0
      );
    }
    return (
      receipt !== undefined &&
      (this.#versions.get(receipt.digest)?.number ?? 0) >= number &&
      (receipt.whole || !withTemplates)
    );
  }

  /** The first release passes over rules. */
  #isOutdated(follower: Follower): boolean {
    return isOld(follower) && hasRules(this.people.roster);
  }

  #whyNot(follower: Follower): string {
    if (this.#isOutdated(follower)) return 'outdated';
    if (!this.#connected) return 'broker-unreachable';
    if (!follower.online) return 'offline';
    const hasModule = follower.state?.sensor === 'ready';
    return this.#obstacle ?? problemsOf(follower)[0]?.slice(0, 40) ?? (hasModule ? 'syncing' : 'no-module');
  }

  #note({ topic, payload }: Message): void {
    const [, id, name] = topic.split('/');
    if (!isDoorId(id) || id === this.door.id || (this.#heard.size >= 2 * MAX_DOORS && !this.#heard.has(id))) return;
    const before = this.#heard.get(id) ?? {};
    const follower = {
      ...before,
      ...(name === 'state' ? this.#stateIn(id, payload) : this.#availabilityIn(before, payload)),
    };
    this.#heard.set(id, follower);
    if (follower.state) this.people.learn((roster) => withDoor(roster, id, follower.online === true), 'broker');
    this.#news.next();
  }

  #stateIn(door: string, payload: Buffer): Follower {
    const json = payload.length <= MAX_STATE_BYTES ? jsonOf(payload) : undefined;
    const state = FollowerState.is(json) ? json : undefined;
    return {
      state,
      receipt: state?.saved ? readReceipt(this.keys, door, state.saved) : undefined,
      heardAt: this.#latest.number,
    };
  }

  #availabilityIn(before: Follower, payload: Buffer): Follower {
    const online = payload.toString('utf8', 0, 7) === 'online';
    return {
      online,
      offlineSince: online ? undefined : before.online ? this.door.status.stamp().time : before.offlineSince,
    };
  }

  #report(): void {
    const { status } = this.door;
    status.set({
      behind: this.list().doors.flatMap(({ why, ...door }) => (why === undefined ? [] : { ...door, why })),
    });
    const [ahead] =
      [...this.#heard].find(([, one]) => one.online && problemsOf(one).some((code) => AHEAD.includes(code))) ?? [];
    const message = `Door ${ahead ?? ''} has changes that neither this roster nor the broker has, and may admit someone who is not listed here. ${HOW_TO_GO_ON}`;
    status.report('followers', ahead === undefined ? undefined : { code: 'leader-behind', message });
  }
}

function isOld({ state }: Follower): boolean {
  return state !== undefined && state.saved === undefined;
}

function problemsOf({ state }: Follower): string[] {
  return state?.problems.map(({ code }) => code).filter((code) => !HARMLESS.includes(code)) ?? [];
}

/** The broker keeps the state of a door that was forgotten, so only its coming online brings it back. */
function withDoor(roster: Roster, id: string, online: boolean): Roster {
  const { doors = [] } = roster;
  const known = doors.find((door) => door.id === id);
  if (known && !(known.forgotten && online)) return roster;
  const others = doors.filter((door) => door !== known && !(door.forgotten && doors.length >= MAX_DOORS));
  return others.length < MAX_DOORS
    ? { ...roster, doors: [...others, known ? { id, stamp: (known.stamp ?? 0) + 1 } : { id }] }
    : roster;
}
