import { BehaviorSubject, defer, filter, map, merge, scan, Subject, take, tap, timer, type Observable } from 'rxjs';
import { jsonOf } from '../door/json.js';
import { atMostEvery } from '../door/operators.js';
import { isDoorId } from '../door/options.js';
import { knownDoors, type Doors, type Needs, type Pending, type Site } from '../door/site.js';
import {
  aheadBy,
  FollowerState,
  gapsOf,
  isPresent,
  listOf,
  NOBODY,
  pendingOf,
  step,
  withDoor,
  type News,
} from './followers.js';
import { HOW_TO_GO_ON } from './manifest.js';
import { readReceipt } from './receipt.js';
import type { Connection, Member, Message } from './role.js';
import { topicOf } from './topics.js';

const MAX_STATE_BYTES = 65_536;
const REPORT_MS = 250;
const CONFIRM_MS = 3000;

export interface Watch extends Site {
  hear(news: News): void;
  /** Whether the broker has a state of that door. */
  hasState(door: string): boolean;
  readonly news$: Observable<News>;
  /** Emits when a door comes online, and so has a roll call to answer. */
  readonly arrivals$: Observable<unknown>;
  /** Keeps the leader's state up to date, with or without a broker. */
  readonly report$: Observable<unknown>;
  listen$(connection: Connection, call: string): Observable<unknown>;
}

/** The streams around what a leader knows of its followers. */
export function watchFollowers({ id, status, people, keys, logbook }: Member): Watch {
  const [news, known] = [new Subject<News>(), new BehaviorSubject(NOBODY)];
  news.pipe(scan(step, NOBODY)).subscribe(known);
  const hear = (one: News): void => news.next(one);
  const isOnline = (door: string): boolean => isPresent(known.value, known.value.heard.get(door));
  const hasState = (door: string): boolean => known.value.heard.get(door)?.state !== undefined;
  /** The followers whose going has been told. */
  const away = new Set<string>();
  const list = (): Doors => listOf(known.value, people.roster);

  const read = ({ topic, payload }: Message): void => {
    const [, door, name] = topic.split('/');
    if (!isDoorId(door) || door === id) return;
    const json = name === 'state' && payload.length <= MAX_STATE_BYTES ? jsonOf(payload) : undefined;
    const state = FollowerState.is(json) ? json : undefined;
    if (name === 'state') hear({ type: 'state', door, state, receipt: readReceipt(keys, door, state?.saved ?? '') });
    else hear({ type: 'availability', door, online: payload.toString('utf8', 0, 7) === 'online', ...status.stamp() });
    if (hasState(door)) people.learn((roster) => withDoor(roster, door, isOnline(door)), 'broker');
    if (isOnline(door) && away.delete(door)) status.tell({ type: 'follower-online', follower: door });
    if (name === 'state' || known.value.heard.get(door)?.online || away.has(door)) return;
    if (!knownDoors(people.roster).includes(door)) return;
    away.add(door);
    status.tell({ type: 'follower-offline', follower: door });
  };
  const report = (): void => {
    const behind = list().doors.flatMap(({ door, revision, why }) =>
      why === undefined ? [] : { door, revision, why },
    );
    status.record({ type: 'found', behind });
    logbook?.expect(gapsOf(known.value, people.roster));
    const [ahead, { state } = {}] = [...known.value.heard].find(([, one]) => one.online && aheadBy(one)) ?? [];
    const advice = state?.problems.some(({ code }) => code === 'invalid-file')
      ? "See that door's problems."
      : HOW_TO_GO_ON;
    const message = `Door ${ahead ?? ''} has changes that neither this roster nor the broker has, and may admit someone who is not listed here. ${advice}`;
    status.report('followers', ahead === undefined ? undefined : { code: 'leader-behind', message });
  };
  const listen$ = (connection: Connection, call: string): Observable<unknown> =>
    connection.listen$([topicOf('+', 'state'), topicOf('+', 'availability')]).pipe(
      tap({
        subscribe: () => hear({ type: 'connected', call }),
        next: read,
        finalize: () => hear({ type: 'disconnected' }),
      }),
    );
  const pending$ = (needs: Needs): Observable<readonly Pending[]> =>
    defer(() => {
      const { latest } = known.value;
      const pending = (): Pending[] => pendingOf(known.value, people.roster, latest, needs);
      // A door that is offline, outdated or wrong about the time is not waited for.
      const isHopeless = ({ why }: Pending): boolean =>
        known.value.obstacle !== undefined || ['outdated', 'clock', 'offline'].includes(why) || !known.value.connected;
      const settled$ = known.pipe(filter(() => pending().every(isHopeless)));
      return merge(settled$, timer(CONFIRM_MS, status.scheduler)).pipe(take(1), map(pending));
    });
  const report$ = merge(news, people.roster$).pipe(atMostEvery(REPORT_MS, status.scheduler), tap(report));
  const arrivals$ = news.pipe(
    filter((one) => one.type === 'availability' && one.online),
    atMostEvery(REPORT_MS, status.scheduler),
  );
  return { hear, hasState, isOnline, list, listen$, news$: news, pending$, report$, arrivals$ };
}
