import {
  BehaviorSubject,
  defer,
  filter,
  finalize,
  ignoreElements,
  map,
  merge,
  scan,
  Subject,
  take,
  tap,
  timer,
} from 'rxjs';
import type { Observable } from 'rxjs';
import { atMostEvery } from '../door/operators.js';
import { isDoorId } from '../door/options.js';
import type { Parts } from '../door/parts.js';
import type { People } from '../door/people.js';
import type { Doors, Pending, Site } from '../door/site.js';
import type { Connection, Message } from './connection.js';
import { aheadBy, FollowerState, listOf, NOBODY, pendingOf, step, withDoor, type News } from './followers.js';
import type { Keys } from './keys.js';
import { HOW_TO_GO_ON } from './manifest.js';
import { readReceipt } from './receipt.js';
import { jsonOf, topicOf } from './topics.js';

const MAX_STATE_BYTES = 65_536;
const REPORT_MS = 250;
const CONFIRM_MS = 3000;

/** A leader's watch over its followers. */
export class Watch implements Site {
  readonly #news = new Subject<News>();
  readonly #known = new BehaviorSubject(NOBODY);

  constructor(
    private readonly door: Pick<Parts, 'id' | 'status'>,
    private readonly people: People,
    private readonly keys: Keys,
  ) {
    this.#news.pipe(scan(step, NOBODY)).subscribe(this.#known);
  }

  hear(news: News): void {
    this.#news.next(news);
  }

  /** Keeps the leader's state up to date, with or without a broker. */
  report$(): Observable<never> {
    const { status } = this.door;
    const report = (): void => {
      const behind = this.list().doors.flatMap(({ why, ...door }) => (why === undefined ? [] : { ...door, why }));
      status.record({ type: 'found', behind });
      const [ahead] = [...this.#known.value.heard].find(([, one]) => one.online && aheadBy(one)) ?? [];
      const message = `Door ${ahead ?? ''} has changes that neither this roster nor the broker has, and may admit someone who is not listed here. ${HOW_TO_GO_ON}`;
      status.report('followers', ahead === undefined ? undefined : { code: 'leader-behind', message });
    };
    return merge(this.#news, this.people.roster$).pipe(
      atMostEvery(REPORT_MS, status.scheduler),
      tap(report),
      ignoreElements(),
    );
  }

  /** Listens for as long as a connection lasts. */
  listen$(connection: Connection): Observable<never> {
    return defer(() => {
      this.hear({ type: 'connected' });
      return connection.listen$([topicOf('+', 'state'), topicOf('+', 'availability')]);
    }).pipe(
      tap((message) => this.#read(message)),
      finalize(() => this.hear({ type: 'disconnected' })),
      ignoreElements(),
    );
  }

  isOnline(door: string): boolean {
    return this.#known.value.heard.get(door)?.online === true;
  }

  list(): Doors {
    return listOf(this.#known.value, this.people.roster);
  }

  confirm$(withTemplates: boolean): Observable<readonly Pending[]> {
    return defer(() => {
      const { latest } = this.#known.value;
      const pending = (): Pending[] => pendingOf(this.#known.value, this.people.roster, latest, withTemplates);
      // A door that is offline or outdated is not waited for.
      const isHopeless = ({ door, why }: Pending): boolean =>
        this.#known.value.obstacle !== undefined || why === 'outdated' || !this.isOnline(door);
      const settled$ = this.#known.pipe(filter(() => pending().every(isHopeless)));
      return merge(settled$, timer(CONFIRM_MS, this.door.status.scheduler)).pipe(take(1), map(pending));
    });
  }

  #read({ topic, payload }: Message): void {
    const [, door, name] = topic.split('/');
    if (!isDoorId(door) || door === this.door.id) return;
    if (name === 'state') {
      const json = payload.length <= MAX_STATE_BYTES ? jsonOf(payload) : undefined;
      const state = FollowerState.is(json) ? json : undefined;
      this.hear({
        type: 'state',
        door,
        state,
        receipt: state?.saved ? readReceipt(this.keys, door, state.saved) : undefined,
      });
    } else {
      const online = payload.toString('utf8', 0, 7) === 'online';
      this.hear({ type: 'availability', door, online, time: this.door.status.stamp().time });
    }
    if (this.#known.value.heard.get(door)?.state)
      this.people.learn((roster) => withDoor(roster, door, this.isOnline(door)), 'broker');
  }
}
