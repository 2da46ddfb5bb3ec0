// Device discovery. Every template is a constant, so that a name is only ever data.

import * as t from 'io-ts';
import { catchError, concat, concatMap, EMPTY, filter, map, merge, of, take, tap, type Observable } from 'rxjs';
import { atMostEvery, concatLatest, jsonOf, report, troubleOf } from '../../lib/door/for-adapters.js';
import type { Door } from '../../lib/door/index.js';
import { topicOf } from '../../lib/site/index.js';
import type { Connection } from './connection.js';
import { MqttError } from './error.js';

const STATUS_TOPIC = 'homeassistant/status';
const MAX_CONFIG_BYTES = 65_536;

/** What a door has, as far as it decides the entities. */
interface Features {
  readonly sensor: boolean;
  readonly store: boolean;
  /** Whether Home Assistant may change its people. */
  readonly managed: boolean;
}

type Component = { readonly platform: string } & Readonly<Record<string, unknown>>;

function componentsOf(door: string, { sensor, store, managed }: Features): Record<string, [Component, boolean]> {
  const fromState = (platform: string, name: string, value: string, more = {}): Component => ({
    platform,
    name,
    state_topic: topicOf(door, 'state'),
    value_template: `{{ ${value} }}`,
    ...more,
  });
  const button = (name: string, kind: string, payload: object): Component => ({
    platform: 'button',
    name,
    command_topic: topicOf(door, `request/${kind}`),
    payload_press: JSON.stringify(payload),
  });
  const named = store ? { use_name_field: true } : {};
  const diagnostic = { entity_category: 'diagnostic' };
  // Each with whether this door has it.
  return {
    verdict: [
      { platform: 'event', name: 'Finger', state_topic: topicOf(door, 'event'), event_types: ['matched', 'no-match'] },
      sensor,
    ],
    last_person: [fromState('sensor', 'Last person', 'value_json.last_person'), sensor],
    connection: [
      fromState('binary_sensor', 'Module', "'ON' if value_json.sensor == 'ready' else 'OFF'", {
        device_class: 'connectivity',
        ...diagnostic,
      }),
      sensor,
    ],
    templates: [fromState('sensor', 'Fingerprints', 'value_json.templates', diagnostic), sensor],
    health: [
      fromState('sensor', 'Health', 'value_json.health', { device_class: 'enum', options: ['ok', 'degraded', 'down'] }),
      true,
    ],
    problem: [
      fromState('binary_sensor', 'Problem', "'OFF' if value_json.health == 'ok' else 'ON'", {
        device_class: 'problem',
        ...diagnostic,
      }),
      true,
    ],
    name: [
      fromState('text', 'Name', 'value_json.name', {
        command_topic: topicOf(door, 'request/name'),
        command_template: '{"name": {{ value | tojson }} }',
        max: 100,
      }),
      managed && store,
    ],
    prompt: [fromState('sensor', 'Prompt', 'value_json.prompt'), managed && sensor],
    enroll: [button('Enroll', 'enroll', named), managed && sensor],
    cancel: [button('Cancel', 'cancel', {}), managed && sensor],
    remove: [button('Remove', 'remove', named), managed && store],
  };
}

/** The discovery message. It withdraws those of the `announced` components that the door no longer has. */
function discoveryOf(door: string, features: Features, announced: readonly string[] = []): object {
  const id = `r301t_${door}`;
  const components = Object.entries(componentsOf(door, features)).flatMap(
    ([key, [component, present]]): [string, Component][] => {
      if (present) return [[key, { ...component, unique_id: `${id}_${key}` }]];
      return announced.includes(key) ? [[key, { platform: component.platform }]] : [];
    },
  );
  return {
    device: { identifiers: [id], name: door, model: 'Fingerprint reader' },
    origin: { name: 'r301t' },
    availability_topic: topicOf(door, 'availability'),
    components: Object.fromEntries(components),
  };
}

export function discoveryTopicOf(door: string): string {
  return `homeassistant/device/r301t_${door}/config`;
}

const Config = t.type({ components: t.UnknownRecord });

/** Announces the door, and again whenever Home Assistant starts. A broker that denies this is only a problem. */
export function announce$(connection: Connection, door: Door, features: Features): Observable<never> {
  const topic = discoveryTopicOf(door.id);
  const current = JSON.stringify(discoveryOf(door.id, features));
  const publish$ = (config: string): Observable<never> => connection.publish$(topic, config, { retain: true });
  const withdrawals$ = connection.listen$([topic]).pipe(
    take(1),
    map(({ payload }) => (payload.length > MAX_CONFIG_BYTES ? undefined : jsonOf(payload))),
    filter(Config.is),
    map(({ components }) => JSON.stringify(discoveryOf(door.id, features, Object.keys(components)))),
    filter((config) => config !== current),
    concatMap((config) => concat(publish$(config), publish$(current))),
  );
  const starts$ = connection
    .listen$([STATUS_TOPIC], { stored: false })
    .pipe(filter(({ payload }) => payload.toString('utf8', 0, 7) === 'online'));
  const announcements$ = merge(starts$.pipe(atMostEvery(1000)), of(0)).pipe(
    concatLatest(() => publish$(current).pipe(tap({ complete: () => report(door, 'discovery', undefined) }))),
  );
  return merge(withdrawals$, announcements$).pipe(
    catchError((error: unknown) => {
      if (!(error instanceof MqttError)) throw error;
      report(door, 'discovery', troubleOf(error, 'Home Assistant will not find this door.'));
      return EMPTY;
    }),
  );
}
