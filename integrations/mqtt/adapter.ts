import {
  BehaviorSubject,
  catchError,
  combineLatest,
  concatMap,
  EMPTY,
  filter,
  first,
  ignoreElements,
  merge,
} from 'rxjs';
import { mergeMap, Subject, tap, withLatestFrom, type Observable } from 'rxjs';
import { checkedOptions, holdServing, LATE_MS, report, schedulerOf, troubleOf } from '../../lib/door/for-adapters.js';
import type { Adapter, DoorVerdict, Stamp } from '../../lib/door/index.js';
import { joinSite$, presence$, topicOf, type Message, type Role } from '../../lib/site/index.js';
import { addressOf } from './address.js';
import { stayConnected$ } from './broker.js';
import type { Connection } from './connection.js';
import { MqttError } from './error.js';
import { announce$, type Features } from './home-assistant.js';
import { Options, type MqttOptions } from './options.js';
import { answer, FIRST_KINDS, LATER_KINDS, type Answer } from './requests.js';

/** A verdict that a subscriber has not got by then is of no use at a door. */
const VERDICT_EXPIRY_SECONDS = 5;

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
    const { allowManagement } = checkedOptions(Options, options);
    const { id } = door;
    const address = addressOf(options);
    const role$ = joinSite$(door, options.siteKey);
    // These outlive a connection, and what passes while there is none is dropped.
    const requests = new Subject<Message>();
    const answers = new Subject<Answer>();
    const online = new BehaviorSubject(false);

    const bridge$ = (connection: Connection, role: Role, features: Features): Observable<never> => {
      const publish$ = (name: string, payload: unknown, settings = {}): Observable<never> =>
        connection.publish$(topicOf(id, name), JSON.stringify(payload), settings);
      const available$ = presence$(connection, door, () => online.next(true));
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
            const matters = allowManagement && features.role !== 'follow' && LATER_KINDS.includes(kind);
            if (matters && error instanceof MqttError)
              report(door, `request/${kind}`, troubleOf(error, `The request \`${kind}\` gets no answer.`));
            return EMPTY;
          }),
        );
      for (const kind of LATER_KINDS) report(door, `request/${kind}`, undefined);
      const properties = { messageExpiryInterval: VERDICT_EXPIRY_SECONDS };
      return merge(
        door.events$.pipe(
          filter((event) => event.type === 'matched' || event.type === 'no-match'),
          filter(({ capturedAt }) => schedulerOf(door).now() - capturedAt <= LATE_MS),
          mergeMap((verdict) => publish$('event', eventOf(verdict), { qos: 0, properties })),
        ),
        answers.pipe(
          mergeMap(({ kind, body }) => {
            const sent$ = publish$(`response/${kind}`, body);
            return FIRST_KINDS.includes(kind) ? sent$ : optional$(kind, sent$);
          }),
        ),
        announce$(connection, features, door),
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
    const work$ = combineLatest([role$, door.requests.about()]).pipe(
      withLatestFrom(door.state$),
      concatMap(([[role, about], state]) => {
        const features = {
          door: id,
          sensor: state.sensor !== 'none',
          store: about.people,
          role: state.role,
          allowManagement,
        };
        return merge(
          requests.pipe(
            answer(door, state.role === 'follow' ? 'follower' : 'mqtt', options),
            tap((one) => answers.next(one)),
          ),
          stayConnected$(address, door, mayRetry, (connection) => bridge$(connection, role, features)),
        );
      }),
    );
    return merge(online.pipe(first(Boolean), holdServing(door)), work$);
  };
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
