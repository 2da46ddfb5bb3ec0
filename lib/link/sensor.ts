import * as t from 'io-ts';
import type { Observable, ObservableInput } from 'rxjs';
import { Method } from '../protocol/check.js';
import { SensorError } from '../protocol/error.js';
import { Link, type SensorState } from './link.js';
import { Lock } from './turns/lock.js';
import { withDefaults, type SensorOptions } from './options.js';
import { Shutdown } from './turns/shutdown.js';
import type { TraceEvent } from './line/trace.js';
import type { Transport } from './transport.js';
import { INTERNAL, Turn } from './turns/turn.js';

/** A module behind a transport. Hand it to a flow to use it. */
export interface Sensor {
  /** Replays where the connection stands, and completes after `closed`. Subscribing does not connect. */
  readonly state$: Observable<SensorState>;
  /** The decoded traffic, with secrets and biometric data left out. Subscribing does not connect. */
  readonly trace$: Observable<TraceEvent>;
  /**
   * Keeps the module for `work` from subscription until its observable ends. Other flows wait in order.
   * Inside, run flows on `held`, which is good for that long only.
   */
  exclusive<T>(work: (held: Sensor) => ObservableInput<T>): Observable<T>;
  /**
   * Completes the watchers, fails every other flow with `closed`, and resolves when the port is free.
   * A write that must not be cut short finishes first, and its flow still emits the result.
   * If the transport is still opening after 0.1 s, it resolves anyway, and closes the connection when that arrives.
   */
  close(): Promise<void>;
}

/** A sensor that `await using` closes. Where the compiler's `lib` has no `Symbol.asyncDispose`, it is just a sensor. */
export type DisposableSensor = Sensor &
  (SymbolConstructor extends { readonly asyncDispose: infer Key extends symbol }
    ? Record<Key, () => Promise<void>>
    : unknown);

const Openable = t.type({ open: Method });

class SensorOfTurn implements Sensor {
  readonly #turn: Turn;
  readonly state$: Observable<SensorState>;
  readonly trace$: Observable<TraceEvent>;
  readonly exclusive: Sensor['exclusive'] = (work) => this.#turn.take$((held) => work(new SensorOfTurn(held)));
  readonly close = (): Promise<void> => this.#turn[INTERNAL].shutdown.close();

  constructor(turn: Turn) {
    this.#turn = turn;
    this.state$ = turn[INTERNAL].link.state$.pipe(turn.deliver());
    this.trace$ = turn[INTERNAL].link.tracer.events$;
  }

  static turnOf(sensor: Sensor): Turn {
    if (sensor instanceof SensorOfTurn) return sensor.#turn;
    throw new SensorError('invalid-argument', 'A flow needs a sensor from `createSensor` as its first argument.');
  }
}

/**
 * Makes a sensor. It does no I/O: the first flow that is subscribed connects. Throws `invalid-argument` for bad options.
 *
 * @example
 * ```ts
 * const sensor = createSensor(uart({ path: '/dev/ttyUSB0' }), { password: 0x1234abcd });
 * ```
 */
export function createSensor(transport: Transport, options: SensorOptions = {}): DisposableSensor {
  if (!Openable.is(transport)) {
    throw new SensorError('invalid-argument', 'A sensor needs a transport, such as `uart({ path })`.');
  }
  const link = new Link(transport, withDefaults(options), options.scheduler);
  const lock = new Lock(link.scheduler, link.options.lockTimeout);
  const shutdown = new Shutdown(link, lock);
  const sensor = new SensorOfTurn(new Turn({ link, shutdown, lock, lossBefore: undefined, critical: false }));
  return Object.assign(sensor, { [Symbol.asyncDispose]: () => shutdown.close() });
}

export function turnOf(sensor: Sensor): Turn {
  return SensorOfTurn.turnOf(sensor);
}

/** As `exclusive`, but watchers and lights go on, during the flows on `held` and between them. */
export function job$<T>(sensor: Sensor, work: (held: Sensor) => Observable<T>): Observable<T> {
  return turnOf(sensor).take$((held) => work(new SensorOfTurn(held)), 'job');
}
