import { BehaviorSubject, defer, filter, map, merge, scan, Subject, take, tap, timer, type Observable } from 'rxjs';
import { jsonOf } from '../door/json.js';
import { atMostEvery } from '../door/operators.js';
import { isDoorId } from '../door/options.js';
import type { Doors, Pending, Site } from '../door/site.js';
import { aheadBy, FollowerState, listOf, NOBODY, pendingOf, step, withDoor, type News } from './followers.js';
import { HOW_TO_GO_ON } from './manifest.js';
import { readReceipt } from './receipt.js';
import type { Connection, Member, Message } from './role.js';
import { topicOf } from './topics.js';

const MAX_STATE_BYTES = 65_536;
const REPORT_MS = 250;
const CONFIRM_MS = 3000;

interface Watch extends Site {
  hear(news: News): void;
  /** Keeps the leader's state up to date, with or without a broker. */
  readonly report$: Observable<unknown>;
  listen$(connection: Connection): Observable<unknown>;
}

/** The streams around what a leader knows of its followers. */
export function watchFollowers({ id, status, people, keys }: Member): Watch {
  const [news, known] = [new Subject<News>(), new BehaviorSubject(NOBODY)];
  news.pipe(scan(step, NOBODY)).subscribe(known);
  const hear = (one: News): void => news.next(one);
  const isOnline = (door: string): boolean => known.value.heard.get(door)?.online === true;
  const list = (): Doors => listOf(known.value, people.roster);

  const read = ({ topic, payload }: Message): void => {
    const [, door, name] = topic.split('/');
    if (!isDoorId(door) || door === id) return;
    const json = name === 'state' && payload.length <= MAX_STATE_BYTES ? jsonOf(payload) : undefined;
    const state = FollowerState.is(json) ? json : undefined;
    if (name === 'state') hear({ type: 'state', door, state, receipt: readReceipt(keys, door, state?.saved ?? '') });
    else hear({ type: 'availability', door, online: payload.toString('utf8', 0, 7) === 'online', ...status.stamp() });
    if (known.value.heard.get(door)?.state) people.learn((roster) => withDoor(roster, door, isOnline(door)), 'broker');
  };
  const report = (): void => {
    const behind = list().doors.flatMap(({ why, ...door }) => (why === undefined ? [] : { ...door, why }));
    status.record({ type: 'found', behind });
    const [ahead] = [...known.value.heard].find(([, one]) => one.online && aheadBy(one)) ?? [];
    const message = `Door ${ahead ?? ''} has changes that neither this roster nor the broker has, and may admit someone who is not listed here. ${HOW_TO_GO_ON}`;
    status.report('followers', ahead === undefined ? undefined : { code: 'leader-behind', message });
  };
  const listen$ = (connection: Connection): Observable<unknown> =>
    connection.listen$([topicOf('+', 'state'), topicOf('+', 'availability')]).pipe(
      tap({
        subscribe: () => hear({ type: 'connected' }),
        next: read,
        finalize: () => hear({ type: 'disconnected' }),
      }),
    );
  const pending$ = (withTemplates: boolean): Observable<readonly Pending[]> =>
    defer(() => {
      const { latest } = known.value;
      const pending = (): Pending[] => pendingOf(known.value, people.roster, latest, withTemplates);
      // A door that is offline or outdated is not waited for.
      const isHopeless = ({ door, why }: Pending): boolean =>
        known.value.obstacle !== undefined || why === 'outdated' || !isOnline(door);
      const settled$ = known.pipe(filter(() => pending().every(isHopeless)));
      return merge(settled$, timer(CONFIRM_MS, status.scheduler)).pipe(take(1), map(pending));
    });
  const report$ = merge(news, people.roster$).pipe(atMostEvery(REPORT_MS, status.scheduler), tap(report));
  return { hear, isOnline, list, listen$, pending$, report$ };
}
