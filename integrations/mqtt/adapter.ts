import {
  BehaviorSubject,
  combineLatest,
  concatMap,
  defer,
  filter,
  first,
  merge,
  mergeMap,
  type Observable,
} from 'rxjs';
import { checkedOptions, holdServing, LATE_MS, schedulerOf, troubleOf } from '../../lib/door/for-adapters.js';
import type { Adapter, Door, DoorVerdict, Stamp } from '../../lib/door/index.js';
import { joinSite$, presence$, topicOf } from '../../lib/site/index.js';
import { addressOf } from './address.js';
import { stayConnected$ } from './broker.js';
import { connections$, importMqtt } from './connect.js';
import type { Connection } from './connection.js';
import { announce$, discoveryTopicOf } from './home-assistant.js';
import { Options, type MqttOptions } from './options.js';
import { carryRequests } from './requests.js';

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
    const { allowManagement = false, keepTrying = false, siteKey } = checkedOptions(Options, options);
    const address = addressOf(options);
    const online = new BehaviorSubject(false);
    const work$ = combineLatest([
      joinSite$(door, siteKey, (id) => [discoveryTopicOf(id)]),
      door.requests.about(),
      door.state$.pipe(first()),
      defer(importMqtt),
    ]).pipe(
      concatMap(([role, { people }, state, mqtt]) => {
        const follows = state.role === 'follow';
        const features = { sensor: state.sensor !== 'none', store: people, managed: allowManagement && !follows };
        const requests = carryRequests(door, follows ? 'follower' : 'mqtt', allowManagement);
        const bridge$ = (connection: Connection): Observable<unknown> => {
          const available$ = presence$(connection, door, () => online.next(true));
          return merge(
            verdicts$(connection, door),
            announce$(connection, door, features),
            role.exchange$(connection, requests.exchange$(connection, available$)),
          );
        };
        return merge(
          requests.work$,
          stayConnected$(connections$(mqtt, address, door.id), door, () => online.value || keepTrying, bridge$),
        );
      }),
    );
    return merge(online.pipe(first(Boolean), holdServing(door)), work$);
  };
}

function verdicts$(connection: Connection, door: Door): Observable<never> {
  const settings = { qos: 0, properties: { messageExpiryInterval: VERDICT_EXPIRY_SECONDS } } as const;
  return door.events$.pipe(
    filter((event) => event.type === 'matched' || event.type === 'no-match'),
    filter(({ capturedAt }) => schedulerOf(door).now() - capturedAt <= LATE_MS),
    mergeMap((verdict) => connection.publish$(topicOf(door.id, 'event'), JSON.stringify(eventOf(verdict)), settings)),
  );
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
