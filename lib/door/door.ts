import * as t from 'io-ts';
import {
  asyncScheduler,
  AsyncSubject,
  combineLatest,
  concatMap,
  defer,
  delayWhen,
  EMPTY,
  filter,
  finalize,
  ignoreElements,
  map,
  merge,
  NEVER,
  of,
  ReplaySubject,
  Subject,
  take,
  takeUntil,
  tap,
  timer,
  type Observable,
} from 'rxjs';
import { SensorError } from '../index.js';
import { turnOf } from '../link/index.js';
import type { DetailedPersonPress, RosterStore } from '../people/index.js';
import { quote } from '../protocol/error.js';
import type { DoorEvent, DoorVerdict, Serving, Stamp } from './events.js';
import { RestingLight } from './light.js';
import type { Logbook } from './logbook.js';
import { checkOptions, invalid, type DoorOptions } from './options.js';
import { openPeople$, type People } from './people.js';
import { requestsOf, type Kind } from './requests.js';
import type { Site } from './site.js';
import { Status, type DoorState } from './status.js';
import { Unlocker } from './unlock.js';
import { upkeep$ } from './upkeep.js';
import { verdicts$ } from './verdicts.js';

/** A running door, as its adapters see it. */
export interface Door {
  /** Its id. */
  readonly id: string;
  /** Each event from now on, the moment that it happens. It completes when the door stops. */
  readonly events$: Observable<DoorEvent>;
  /** Replays the state, and emits each change. */
  readonly state$: Observable<DoorState>;
  /**
   * A flow that carries out a request: prompts and progress, and then the result. Unsubscribing cancels it. `by` names
   * the way that it came, for `change` and `unlock` events. The door asks no one for a login, so the adapter must.
   */
  request$(kind: string, body?: unknown, by?: string): Observable<object>;
  /** @internal */
  readonly status: Status;
  /** @internal Emits once, when the store is open. */
  readonly people$: Observable<People | undefined>;
  /** @internal Set by the adapter that leads a site. */
  site?: Site;
  /** @internal Set by the adapter that keeps a log. */
  logbook?: Logbook;
  /** @internal Adds a kind of request. */
  offer(name: string, kind: Kind): void;
  /** @internal Whether it has this kind of request. */
  takes(name: string): boolean;
  /** @internal Holds `serving` back until `ready$` has emitted. */
  waitFor(ready$: Observable<unknown>): void;
}

/** Connects a door to something else. What it returns runs as long as the door, and its failure is the door's. */
export type Adapter = (door: Door) => Observable<unknown>;

/** For this long after the start a verdict waits for `serving`, unless a problem shows that it may never come. */
const START_WAIT_MS = 1000;

/** With a store, every `matched` has its `person`, and a `no-match` may have `denied`. */
export function door$(
  options: DoorOptions & { readonly store: RosterStore },
  ...adapters: readonly Adapter[]
): Observable<Exclude<DoorEvent, DoorVerdict> | (Exclude<DetailedPersonPress, { type: 'retry' }> & Stamp) | Serving>;
/**
 * Runs a door until it is unsubscribed or its sensor is closed: it identifies each finger, unlocks, and keeps the module
 * in step with the store. It emits `serving` once, and every event. It outlives each `problem`, and fails only where a
 * retry cannot help: bad options, a store that does not open, or the module's password or pairing.
 *
 * @example
 * ```ts
 * door$({ door: 'front', sensor, store, unlock: async () => openDoor(0) }).subscribe(({ type }) => console.log(type));
 * ```
 */
export function door$(options: DoorOptions, ...adapters: readonly Adapter[]): Observable<DoorEvent | Serving>;
export function door$(options: DoorOptions, ...adapters: readonly Adapter[]): Observable<DoorEvent | Serving> {
  return defer(() => {
    checkOptions(options);
    const { door: id, sensor, store, role } = options;
    const scheduler = sensor ? turnOf(sensor).scheduler : asyncScheduler;
    const status = new Status({ sensor: sensor ? 'connecting' : 'none', role }, scheduler);
    const opened = new ReplaySubject<People | undefined>(1);
    const kinds = new Map<string, Kind>();
    const conditions: Observable<unknown>[] = [
      opened,
      status.state$.pipe(filter((state) => !sensor || state.sensor === 'ready')),
    ];
    const door: Door = {
      id,
      status,
      events$: status.events$,
      state$: status.state$,
      people$: opened.pipe(take(1)),
      request$: (name, body = {}, by = 'program') =>
        door.people$.pipe(
          concatMap(() => carryOut$(kinds, name, body, by)),
          takeUntil(status.end$.pipe(map(stopped))),
        ),
      offer: (name, kind) => void kinds.set(name, kind),
      takes: (name) => kinds.has(name),
      waitFor: (ready$) => void conditions.push(ready$),
    };
    // Adapters check their options before the store is opened, which may create a file.
    const adapted$ = merge(...adapters.map((adapter) => adapter(door))).pipe(ignoreElements());
    const open$: Observable<People | undefined> = store ? openPeople$(store, options, status) : of(undefined);
    const work$ = open$.pipe(
      concatMap((people) => {
        const running$ = run$(options, people, door);
        status.tell({ type: 'start' });
        opened.next(people);
        return merge(people?.work$() ?? EMPTY, running$);
      }),
    );

    const serving$ = combineLatest(conditions).pipe(
      take(1),
      map((): Serving => ({ type: 'serving', door: id })),
    );
    const started = new AsyncSubject<unknown>();
    const troubled$ = status.events$.pipe(filter(({ type }) => type === 'problem'));
    const start$ = merge(serving$, troubled$, timer(START_WAIT_MS, scheduler)).pipe(
      take(1),
      tap(started),
      ignoreElements(),
    );
    const events$ = status.events$.pipe(delayWhen((event) => ('capturedAt' in event ? started : of(0))));
    return merge(serving$, start$, events$, adapted$, work$).pipe(
      takeUntil(sensor?.state$.pipe(filter((state) => state === 'closed')) ?? NEVER),
      finalize(() => status.end()),
    );
  });
}

function run$(options: DoorOptions, people: People | undefined, door: Door): Observable<never> {
  const { sensor, unlock } = options;
  const { status } = door;
  const unlocker = unlock && new Unlocker(unlock, status);
  const light = sensor && new RestingLight(sensor, status, options.light);
  const writes = new Subject<void>();
  const requests = requestsOf({
    door: door.id,
    status,
    sensor,
    people,
    light,
    unlocker,
    onWrite: () => writes.next(),
    site: () => door.site,
  });
  for (const [name, kind] of Object.entries(requests)) door.offer(name, kind);
  if (sensor && light) {
    const module = { door: door.id, sensor };
    return merge(light.keep$(), verdicts$(module, people, status, unlocker), upkeep$(module, people, status, writes));
  }
  return (people?.roster$ ?? EMPTY).pipe(
    tap(({ revision }) => status.set({ revision })),
    ignoreElements(),
  );
}

function carryOut$(kinds: ReadonlyMap<string, Kind>, name: string, body: unknown, by: string): Observable<object> {
  const kind = kinds.get(name);
  if (!kind) throw invalid(`This door has no request ${quote(name)}.`, 'See the manual on doors.');
  if (!t.UnknownRecord.is(body)) throw invalid('A request is a JSON object.');
  return kind(body, by);
}

function stopped(): never {
  throw new SensorError('closed', 'The door has stopped.', { hint: 'Start it again.' });
}
