import * as t from 'io-ts';
import { AsyncSubject, noop, takeWhile, type Observable, type ObservableInput } from 'rxjs';
import { Method } from '../protocol/check.js';
import { SensorError } from '../protocol/error.js';
import { Link, type SensorState } from './link.js';
import { settingsOf, type SensorOptions } from './settings.js';
import type { TraceEvent } from './trace.js';
import type { Transport } from './transport.js';
import { Turn } from './turn.js';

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
  /** Completes the watchers, fails every other flow with `closed`, and resolves when the port is free. */
  close(): Promise<void>;
}

const Openable = t.type({ open: Method });
const turns = new WeakMap<Sensor, Turn>();

/**
 * Makes a sensor. It does no I/O: the first flow that is subscribed connects. Throws `invalid-argument` for bad options.
 *
 * @example
 * ```ts
 * const sensor = createSensor(uart({ path: '/dev/ttyUSB0' }), { password: 0x1234abcd });
 * ```
 */
export function createSensor(transport: Transport, options: SensorOptions = {}): Sensor {
  if (!Openable.is(transport)) {
    throw new SensorError('invalid-argument', 'A sensor needs a transport, such as `uart({ path })`.');
  }
  const link = new Link(transport, settingsOf(options), options.scheduler);
  const root = new Turn(link);
  const close = closer(root);

  const sensorFor = (turn: Turn): Sensor => {
    const sensor: Sensor = {
      state$: link.state.pipe(takeWhile((state) => state !== 'closed', true)),
      trace$: link.tracer.events$,
      exclusive: (work) => turn.take$((held) => work(sensorFor(held))),
      close,
    };
    turns.set(sensor, turn);
    return sensor;
  };
  return sensorFor(root);
}

export function turnOf(sensor: Sensor): Turn {
  const turn = turns.get(sensor);
  if (!turn)
    throw new SensorError('invalid-argument', 'A flow needs a sensor from `createSensor` as its first argument.');
  return turn;
}

/** Makes `close`. Its promise comes first, since the flows that it ends often call `close` themselves. */
function closer(root: Turn): () => Promise<void> {
  const { link } = root;
  const closed = (): SensorError => new SensorError('closed', 'The sensor is closed.');
  const freed$ = new AsyncSubject<never>();
  let closing: Promise<void> | undefined;
  return () => {
    if (closing) return closing;
    closing = freed$.forEach(noop);
    root.end(closed, () => {
      link.shutDown(closed());
      link.port.idle$().subscribe(freed$);
    });
    if (link.duties === 0) link.shutDown(closed());
    return closing;
  };
}
