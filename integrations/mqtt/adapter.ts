import {
  BehaviorSubject,
  catchError,
  concat,
  concatMap,
  EMPTY,
  filter,
  ignoreElements,
  merge,
  mergeMap,
  Subject,
  tap,
  type Observable,
} from 'rxjs';
import { LATE_MS, troubleOf, type People } from '../../lib/door/for-adapters.js';
import type { Adapter, Door, DoorVerdict, Stamp } from '../../lib/door/index.js';
import { addressOf } from './address.js';
import { stayConnected$ } from './broker.js';
import type { Connection, Message } from './connection.js';
import { MqttError } from './error.js';
import { announce$ } from './home-assistant.js';
import { checkOptions, type MqttOptions } from './options.js';
import { answer, FIRST_KINDS, LATER_KINDS, type Answer } from './requests.js';
import { Follower } from './site/follow.js';
import { parseKey, type Keys } from './site/keys.js';
import { Leader } from './site/lead.js';
import { topicOf } from './topics.js';

/** A verdict that a subscriber has not got by then is of no use at a door. */
const VERDICT_EXPIRY_SECONDS = 5;

/** A door's part in its site. */
interface Role {
  /** Its work with or without a broker. */
  work$?(): Observable<never>;
  /** Its work on one connection. It starts `then$` once the broker has shown that it allows that work. */
  exchange$(connection: Connection, then$: Observable<never>): Observable<never>;
}

/**
 * Puts a door on a broker: its verdicts, state and requests, Home Assistant's discovery, and its site's roster.
 *
 * @example
 * ```ts
 * door$({ door: 'front', sensor, store }, mqttAdapter({ url: 'mqtt://localhost' })).subscribe();
 * ```
 */
export function mqttAdapter(options: MqttOptions): Adapter {
  return (door) => {
    checkOptions(options);
    const { id, status } = door;
    const { role: roleName, sensor } = status.current;
    const address = addressOf(options);
    const keys = roleName && parseKey(options.siteKey, roleName);
    // These outlive a connection, and what passes while there is none is dropped.
    const requests = new Subject<Message>();
    const answers = new Subject<Answer>();
    const online = new BehaviorSubject(false);
    door.waitFor(online.pipe(filter(Boolean)));

    const bridge$ = (connection: Connection, role: Role, named: boolean): Observable<never> => {
      const publish$ = (name: string, payload: unknown, settings = {}): Observable<never> =>
        connection.publish$(topicOf(id, name), JSON.stringify(payload), settings);
      const online$ = connection
        .publish$(topicOf(id, 'availability'), 'online', { retain: true })
        .pipe(tap({ complete: () => online.next(true) }));
      // The state goes first, so that an old one is never taken for that of a door that is online.
      const available$ = door.state$.pipe(
        concatMap((state, i) => concat(publish$('state', state, { retain: true }), i === 0 ? online$ : EMPTY)),
      );
      const listen$ = (kinds: readonly string[], then$?: Observable<never>): Observable<Message> =>
        connection.listen$(
          kinds.map((kind) => topicOf(id, `request/${kind}`)),
          { stored: false },
          then$,
        );
      // An ACL may name the first kinds one by one. Then the others get no answer, and nothing else is lost.
      const optional$ = <T>(kind: string, work$: Observable<T>): Observable<T> =>
        work$.pipe(
          catchError((error: unknown) => {
            const matters = options.allowManagement && roleName !== 'follow' && LATER_KINDS.includes(kind);
            if (matters && error instanceof MqttError) {
              const message = `The request \`${kind}\` gets no answer. ${error.message} ${error.hint}`;
              status.report(`request/${kind}`, { code: error.code, message });
            }
            return EMPTY;
          }),
        );
      for (const kind of LATER_KINDS) status.report(`request/${kind}`, undefined);
      const properties = { messageExpiryInterval: VERDICT_EXPIRY_SECONDS };
      const features = { door: id, sensor: sensor !== 'none', store: named, role: roleName };
      return merge(
        door.events$.pipe(
          filter((event) => event.type === 'matched' || event.type === 'no-match'),
          filter(({ capturedAt }) => status.scheduler.now() - capturedAt <= LATE_MS),
          mergeMap((verdict) => publish$('event', eventOf(verdict), { qos: 0, properties })),
        ),
        answers.pipe(
          mergeMap(({ kind, body }) => {
            const sent$ = publish$(`response/${kind}`, body);
            return FIRST_KINDS.includes(kind) ? sent$ : optional$(kind, sent$);
          }),
        ),
        announce$(connection, { ...features, allowManagement: options.allowManagement }, status),
        role.exchange$(
          connection,
          listen$(['+'], available$).pipe(
            catchError(() =>
              merge(...LATER_KINDS.map((kind) => optional$(kind, listen$([kind]))), listen$(FIRST_KINDS, available$)),
            ),
            // 3.1.1 does not show that an empty message only clears a retained one.
            filter(({ payload }) => payload.length > 0 || !connection.isOlder),
            tap((request) => requests.next(request)),
            ignoreElements(),
          ),
        ),
      );
    };
    const mayRetry = (): boolean => online.value || options.keepTrying === true;
    return door.people$.pipe(
      concatMap((people) => {
        const role = roleOf(door, people, keys);
        return merge(
          role.work$?.() ?? EMPTY,
          requests.pipe(
            answer(door, options),
            tap((one) => answers.next(one)),
          ),
          stayConnected$(address, id, status, mayRetry, (connection) =>
            bridge$(connection, role, people !== undefined),
          ),
        );
      }),
    );
  };
}

function roleOf(door: Door, people: People | undefined, keys: Keys | undefined): Role {
  if (!people || !keys) return { exchange$: (_, then$) => then$ };
  return new (door.status.current.role === 'lead' ? Leader : Follower)(door, people, keys);
}

function eventOf({ type, id, time, ...details }: DoorVerdict & Stamp): object {
  return {
    event_type: type,
    id,
    time,
    ...details,
    capturedAt: undefined,
    ...('error' in details && { error: troubleOf(details.error) }),
  };
}
