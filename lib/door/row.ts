// What a row of the table of requests is, and what its handler works with.

import type * as t from 'io-ts';
import { concatMap, map, of, tap, type Observable } from 'rxjs';
import { isResult, type Step } from '../events.js';
import { SensorError, type Sensor } from '../index.js';
import type { RosterStore } from '../people/index.js';
import type { Parts } from './parts.js';
import type { People } from './people.js';
import { knownDoors, type Needs, type Pending } from './site.js';

/** A way for requests to reach a door. `mqtt` is the broker of a door that does not follow, and `follower` of one that does. */
export type Carrier = 'socket' | 'page' | 'mqtt' | 'follower';

/** What a request is carried out with. */
export interface RequestContext {
  /** The way that it came. */
  readonly by: string;
  /** The door's people. A change takes effect at once, and is logged with `by`. With no people, it gives `unsupported`. */
  readonly store: RosterStore;
}

export interface Context extends RequestContext {
  readonly door: string | undefined;
  readonly sensor?: Sensor | undefined;
  readonly hasPeople: boolean;
  /** Both are absent when the command line runs a row with no door. */
  readonly parts?: Parts;
  readonly people?: People | undefined;
  readonly isOffered: (kind: string) => boolean;
}

export interface Row<Body, Event> {
  /** One whose codec refuses `undefined` is required. */
  readonly fields: t.Props;
  /** Those that may bring it. A program may always send it. */
  readonly carriers: readonly Carrier[];
  /** The fields that MQTT ignores. */
  readonly localFields?: readonly string[];
  /** In milliseconds, for one that is of use only at once. */
  readonly maxAge?: number;
  /** Absent if an adapter has to offer it. */
  readonly run?: (body: Body, context: Context) => Observable<Event>;
}

/** @inline */
type Flat<T> = { readonly [K in keyof T]: T[K] } & {};
type Needed<P extends t.Props> = { [K in keyof P]: undefined extends t.TypeOf<P[K]> ? never : K }[keyof P];
export type FieldsOf<P extends t.Props> = keyof P extends never
  ? Record<string, never>
  : Flat<{ [K in Needed<P>]: t.TypeOf<P[K]> } & { [K in Exclude<keyof P, Needed<P>>]?: t.TypeOf<P[K]> }>;

export function row<P extends t.Props, Event extends object>(
  carriers: readonly Carrier[],
  fields: P,
  run: (body: FieldsOf<P>, context: Context) => Observable<Event>,
): Row<FieldsOf<P>, Event> {
  return { carriers, fields, run };
}

/** Makes a row whose handler an adapter offers, so that a door without that adapter loads none of its code. */
export function offered<Result>(): <P extends t.Props>(
  carriers: readonly Carrier[],
  fields: P,
) => Row<FieldsOf<P>, Result> {
  return (carriers, fields) => ({ carriers, fields });
}

export function lacking(message: string, hint: string): never {
  throw new SensorError('unsupported', message, { hint });
}

export function moduleIn({ sensor }: Context): Sensor {
  return sensor ?? lacking('This leader has no module.', 'Enroll on another module, into its people file.');
}

export function partsIn({ parts }: Context): Parts {
  return parts ?? lacking('No door is running.', 'Start one with `r301t serve`.');
}

/** Has the door look at its module again after a flow that writes to it. */
export function writing$<E>({ parts }: Context, flow$: Observable<E>): Observable<E> {
  return flow$.pipe(tap((event) => isResult(event) && parts?.writes.next()));
}

export interface Confirmed {
  /** The doors at which the change has not taken effect yet. */
  readonly pending: readonly Pending[];
}

/** Adds `pending` to the result of a change to a running door's people. */
export function confirmed$<E extends object>(
  { parts, people }: Context,
  flow$: Observable<E>,
  needs: Needs = {},
): Observable<E extends Step ? E : E & Confirmed> {
  const confirm$ = (result: E, { roster }: People): Observable<E> => {
    const unheard = knownDoors(roster).map((door) => ({ door, why: 'no-leader' }));
    return (parts?.site?.pending$(needs) ?? of(unheard)).pipe(map((pending) => ({ ...result, pending })));
  };
  return flow$.pipe(
    concatMap((event) => (people && isResult(event) ? confirm$(event, people) : of(event))),
  ) as ReturnType<typeof confirmed$<E>>;
}
