import { randomUUID } from 'node:crypto';
import {
  BehaviorSubject,
  concat,
  concatMap,
  defer,
  EMPTY,
  filter,
  first,
  ignoreElements,
  map,
  merge,
  mergeMap,
  shareReplay,
  Subject,
  take,
  timer,
  delayWhen,
  takeUntil,
  tap,
  combineLatest,
  type Observable,
} from 'rxjs';
import { actionsOf } from './actions.js';
import { addressOf, type Address } from './address.js';
import { stayConnected$ } from './broker.js';
import type { Connection, Message } from './connection.js';
import { announce$ } from './home-assistant.js';
import { upkeep$, verdicts$, type DoorVerdict } from './module.js';
import { checkOptions, type ServeOptions } from './options.js';
import { answer, type Response } from './requests.js';
import { join$, type Role } from './site/join.js';
import { Status, troubleOf, type Problem } from './status.js';
import { topicOf } from './topics.js';

export type { DoorVerdict };

/** The door is connected to its module and its broker, for the first time. */
export interface Serving {
  /** Tells this event from the others. */
  readonly type: 'serving';
  /** Its id. */
  readonly door: string;
}

/** What {@link serve$} emits. */
export type ServeEvent = Serving | DoorVerdict | Problem;

/** A verdict that a subscriber has not got by then is of no use at a door. */
const VERDICT_EXPIRY_SECONDS = 5;
/** How long the first verdict waits for `serving`, while it is not yet known whether there is a broker. */
const START_WAIT_MS = 1000;

/**
 * Runs a door until it is unsubscribed or its sensor is closed. It emits `serving` once, each verdict, with or without
 * a broker, and each `problem` that it outlives. It fails only where a retry cannot help: bad options, a store that does
 * not open, a module's password, or at the start an {@link MqttError} for the login, the certificate or the ACL.
 *
 * @example
 * ```ts
 * serve$({ url: 'mqtt://localhost', door: 'front', sensor, store }).subscribe(console.log);
 * ```
 */
export function serve$(options: ServeOptions): Observable<ServeEvent> {
  return defer(() => {
    checkOptions(options);
    const address = addressOf(options);
    const status = new Status({ sensor: options.sensor ? 'connecting' : 'none', role: options.role });
    const closed$ = options.sensor?.state$.pipe(filter((state) => state === 'closed')) ?? EMPTY;
    const door$ = join$(options, status).pipe(concatMap((role) => run$(options, address, role, status)));
    return merge(status.problems$, door$).pipe(takeUntil(closed$));
  });
}

function run$(options: ServeOptions, address: Address, role: Role, status: Status): Observable<ServeEvent> {
  const { door, sensor } = options;
  const { people } = role;
  // These outlive a connection, and what passes while there is none is dropped.
  const verdicts = new Subject<DoorVerdict>();
  const requests = new Subject<Message>();
  const responses = new Subject<Response>();
  const online = new BehaviorSubject(false);
  const actions = actionsOf(options, people?.store, status);

  const bridge$ = (connection: Connection): Observable<never> => {
    const publish$ = (name: string, payload: unknown, settings = {}): Observable<never> =>
      connection.publish$(topicOf(door, name), JSON.stringify(payload), settings);
    const online$ = connection
      .publish$(topicOf(door, 'availability'), 'online', { retain: true })
      .pipe(tap({ complete: () => online.next(true) }));
    // The state goes first, so that an old one is never taken for that of a door that is online.
    const available$ = status.state$.pipe(
      concatMap((state, i) => concat(publish$('state', state, { retain: true }), i === 0 ? online$ : EMPTY)),
    );
    const topics = Object.keys(actions).map((kind) => topicOf(door, `request/${kind}`));
    return merge(
      verdicts.pipe(
        mergeMap((verdict) =>
          publish$('event', eventOf(verdict), {
            qos: 0,
            properties: { messageExpiryInterval: VERDICT_EXPIRY_SECONDS },
          }),
        ),
      ),
      responses.pipe(mergeMap(({ kind, body }) => publish$(`response/${kind}`, body))),
      announce$(connection, options, status),
      role.exchange$(
        connection,
        connection.listen$(topics, { stored: false }, available$).pipe(
          tap((request) => requests.next(request)),
          ignoreElements(),
        ),
      ),
    );
  };
  const serving$ = combineLatest([online, status.state$]).pipe(
    first(([connected, state]) => connected && (state.sensor === 'ready' || !sensor)),
    map((): Serving => ({ type: 'serving', door })),
  );
  const started$ = merge(
    serving$,
    status.state$.pipe(filter(({ problems }) => problems.some(({ code }) => code === 'broker-unreachable'))),
    timer(START_WAIT_MS),
  ).pipe(take(1), shareReplay({ bufferSize: 1, refCount: true }));
  const module$ = sensor
    ? merge(
        upkeep$(
          sensor,
          people,
          status,
          verdicts.pipe(filter(({ type }) => type === 'no-match')),
          responses.pipe(filter(({ kind, body }) => body.status === 'ok' && ['enroll', 'remove'].includes(kind))),
        ),
        verdicts$(sensor, people, status).pipe(
          tap((verdict) => {
            verdicts.next(verdict);
            if (verdict.type === 'matched')
              status.set({ last_person: 'person' in verdict ? verdict.person.name : `Slot ${verdict.slot}` });
          }),
          delayWhen(() => started$),
        ),
      )
    : (people?.roster$ ?? EMPTY).pipe(
        tap(({ revision }) => status.set({ revision })),
        ignoreElements(),
      );
  return merge(
    serving$,
    module$,
    requests.pipe(
      answer(actions, options),
      tap((response) => responses.next(response)),
      ignoreElements(),
    ),
    stayConnected$(address, door, status, () => online.value, bridge$),
  );
}

function eventOf({ type, capturedAt, ...details }: DoorVerdict): object {
  return {
    event_type: type,
    id: randomUUID(),
    time: new Date(capturedAt).toISOString(),
    ...details,
    ...('error' in details && { error: troubleOf(details.error) }),
  };
}
