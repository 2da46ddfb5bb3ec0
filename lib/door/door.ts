import {
  asyncScheduler,
  AsyncSubject,
  concatMap,
  defer,
  delayWhen,
  EMPTY,
  filter,
  finalize,
  first,
  forkJoin,
  fromEvent,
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
  type ObservableInput,
} from 'rxjs';
import type { Sensor } from '../index.js';
import { turnOf } from '../link/index.js';
import type { DetailedPersonPress, RosterStore } from '../people/index.js';
import { watchClock$ } from './clock.js';
import { dispatcher } from './dispatch.js';
import { Enrolment } from './enrolment.js';
import type { DoorEvent, DoorVerdict, Serving, Stamp } from './events.js';
import { RestingLight } from './light.js';
import type { BodyOf, EventOf, Kind, Requests } from './methods.js';
import { watchNewFile$ } from './new-file.js';
import { outcome$ } from './operators.js';
import { checkOptions, invalid, type DoorOptions } from './options.js';
import { PARTS, type Parts } from './parts.js';
import { openPeople$, type People } from './people.js';
import type { Carrier, RequestContext } from './row.js';
import { Stalls } from './stalls.js';
import type { DoorState } from './state.js';
import { Status } from './status.js';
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
  /** One typed method for each kind of request. */
  readonly requests: Requests;
  /**
   * A flow that carries out a request: prompts and progress, and then the result. Unsubscribing cancels it. `by` names
   * the way that it came, for `change` and `unlock` events. With a `carrier`, a kind that it may not bring is refused.
   * `age` is how many milliseconds ago it was asked for, if that is known: one that is too old fails as `late`. The door
   * asks no one for a login, so the adapter must.
   */
  request$(kind: string, body?: unknown, by?: string, carrier?: Carrier, age?: number): Observable<object>;
  /**
   * Puts a problem in `state.problems`, and so in the log, on the page and on MQTT. A `message` of `undefined` ends it.
   * An adapter has one problem at a time for each `part`, which by default is the code.
   */
  report(code: string, message: string | undefined, part?: string): void;
  /** Emits `note`, which is printed, logged and shown on the page. */
  note(message: string): void;
  /** With `builtIn`, brings the handler for one of the door's own kinds that has none, such as `log`. */
  offer<K extends Kind>(
    kind: K,
    offer: { builtIn: true; run: (body: BodyOf<K>, context: RequestContext) => ObservableInput<EventOf<K>> },
  ): () => void;
  /** Adds a kind of request, and returns a function that takes it away. It throws if the door has that kind. */
  offer(kind: string, offer: Offer): () => void;
}

/** A kind of request that an adapter adds. */
export interface Offer {
  /** The names of the fields that it takes. Any other is refused, and their values are for `run` to check. */
  readonly fields?: readonly string[] | undefined;
  /** Who may bring it, besides a program. The default is nobody. */
  readonly carriers?: readonly Carrier[] | undefined;
  /** Gives the result as an object, a promise or a flow. */
  run(body: Readonly<Record<string, unknown>>, context: RequestContext): unknown;
}

/**
 * Connects a door to something else. What it returns runs as long as the door, and its failure is the door's unless it is
 * wrapped in {@link keepRunning}. {@link door$} also takes a function that returns a promise, or nothing.
 */
export type Adapter = (door: Door) => Observable<unknown>;

/** @inline */
export type AnyAdapter = (door: Door) => unknown;

/** An adapter's message is cut to this length, since a leader ignores a follower whose state is too large. */
const LONGEST_MESSAGE = 1000;
/** For this long after the start a verdict waits for `serving`, unless a problem shows that it may never come. */
const START_WAIT_MS = 1000;

/** With a store, every `matched` has its `person`, and a `no-match` may have `denied`. */
export function door$(
  options: DoorOptions & { readonly store: RosterStore },
  ...adapters: readonly AnyAdapter[]
): Observable<Exclude<DoorEvent, DoorVerdict> | (Exclude<DetailedPersonPress, { type: 'retry' }> & Stamp) | Serving>;
/**
 * Runs a door until it is unsubscribed or its sensor is closed: it identifies each finger, unlocks, and keeps the module
 * in step with the store. It emits `serving` once, and every event. It outlives each `problem`, and fails only where a
 * retry cannot help: bad options, a store that does not open, an {@link Adapter}, or without `keepTrying` the module's
 * password or pairing.
 *
 * @example
 * ```ts
 * door$({ door: 'front', sensor, store, unlock: async () => openDoor(0) }).subscribe(({ type }) => console.log(type));
 * ```
 */
export function door$(options: DoorOptions, ...adapters: readonly AnyAdapter[]): Observable<DoorEvent | Serving>;
export function door$(options: DoorOptions, ...adapters: readonly AnyAdapter[]): Observable<DoorEvent | Serving> {
  return defer(() => {
    checkOptions(options);
    const { door: id, sensor, store, role, unlock, keepTrying = false, signal } = options;
    const scheduler = sensor ? turnOf(sensor).scheduler : asyncScheduler;
    const status = new Status({ sensor: sensor ? 'connecting' : 'none', role }, scheduler);
    const opened = new ReplaySubject<People | undefined>(1);
    const parts: Parts = {
      id,
      status,
      people$: opened.pipe(take(1)),
      unlocker: unlock && new Unlocker(unlock, status, sensor),
      light: sensor && new RestingLight(sensor, status, options.light),
      enrolment: new Enrolment(status),
      stalls: new Stalls(scheduler),
      keepTrying,
      writes: new Subject(),
      waits: [opened.pipe(take(1)), status.state$.pipe(first((state) => !sensor || state.sensor === 'ready'))],
    };
    const doorFor = doorsOf(parts, options);
    // Adapters check their options before the store is opened, which may create a file.
    const adapted$ = defer(() => merge(...adapters.map((adapter, i) => outcome$(adapter(doorFor(i))))));
    const open$: Observable<People | undefined> = store ? openPeople$(store, options, parts) : of(undefined);
    const work$ = open$.pipe(
      concatMap((people) => {
        parts.people = people;
        status.start();
        opened.next(people);
        const people$ = people && merge(people.work$(), watchClock$(parts, people), watchNewFile$(parts, people));
        return merge(people$ ?? EMPTY, run$(parts, sensor, people));
      }),
      ignoreElements(),
    );

    const serving$ = defer(() => forkJoin(parts.waits)).pipe(map((): Serving => ({ type: 'serving', door: id })));
    const troubled$ = status.events$.pipe(filter(({ type }) => type === 'problem'));
    const started = new AsyncSubject<unknown>();
    const start$ = merge(serving$, troubled$, timer(START_WAIT_MS, scheduler)).pipe(
      take(1),
      tap(started),
      ignoreElements(),
    );
    const events$ = status.events$.pipe(
      delayWhen((event) => ('capturedAt' in event || 'of' in event ? started : of(0))),
    );
    const stalls$ = parts.stalls.watch$().pipe(ignoreElements());
    const aborted$ = (signal?.aborted ? of(0) : signal ? fromEvent(signal, 'abort') : NEVER).pipe(
      concatMap(() => parts.unlocker?.running$ ?? of(0)),
    );
    // It comes first, so that it ends while the adapters still listen.
    const flush$ = NEVER.pipe(finalize(() => status.flush()));
    return merge(flush$, events$, adapted$.pipe(ignoreElements()), serving$, start$, stalls$, work$).pipe(
      takeUntil(merge(aborted$, sensor?.state$.pipe(filter((state) => state === 'closed')) ?? NEVER)),
      finalize(() => status.end()),
    );
  });
}

/** Returns a function that gives an adapter its door. They differ only in that none can end another's problem. */
function doorsOf(parts: Parts, { sensor }: DoorOptions): (adapter: number) => Door {
  const { id, status, people$ } = parts;
  const requests = dispatcher(
    (by) => people$.pipe(map((people) => ({ door: id, sensor, parts, people, store: people?.storeFor(by) }))),
    status.end$,
  );
  PARTS.set(requests.requests, parts);
  const cut = (message: unknown): string => String(message).slice(0, LONGEST_MESSAGE);
  return (adapter) => ({
    id,
    events$: status.events$,
    state$: status.state$,
    ...requests,
    report(code, message, part = code) {
      if (typeof code !== 'string' || !/^.{1,64}$/.test(code))
        throw invalid("A problem's code has 1 to 64 characters.");
      status.reportAny(`${adapter} ${part}`, message === undefined ? undefined : { code, message: cut(message) });
    },
    note: (message) => status.tell({ type: 'note', message: cut(message) }),
  });
}

function run$(parts: Parts, sensor: Sensor | undefined, people: People | undefined): Observable<unknown> {
  const { status, light } = parts;
  if (sensor && light) return merge(light.keep$(), verdicts$(parts, sensor, people), upkeep$(parts, sensor, people));
  return (people?.roster$ ?? EMPTY).pipe(tap(({ revision }) => status.record({ type: 'found', revision })));
}
