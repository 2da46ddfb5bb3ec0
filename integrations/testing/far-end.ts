import { concatMap, defer, finalize, ignoreElements, merge, ReplaySubject, retry } from 'rxjs';
import type { Transport } from '../../lib/index.js';
import { createSimulator, type Simulator, type SimulatorOptions } from '../../transports/simulator/index.js';

/** The simulated module that a transport has to reach during one check. */
export interface FarEnd {
  /**
   * Connects to the module's serial port. Call it for each connection that the transport makes. `onData` gets what the
   * module sends. `onEnd` is called if the module is unplugged, or if another connection keeps its port.
   */
  attach(
    onData: (bytes: Uint8Array) => void,
    onEnd: () => void,
  ): {
    /** Sends bytes to the module. */
    readonly write: (bytes: Uint8Array) => void;
    /** Frees the module's port. */
    readonly close: () => void;
  };
  /** The module itself, as `simulatedSerialPort` and `simulatedUsbDevice` take it. */
  readonly simulator: Simulator;
  /** What it was made with, for a transport that has to be told the size of a template or an image. */
  readonly options: SimulatorOptions;
}

/** A transport that leads to a {@link FarEnd}. */
export interface TransportRig {
  /** The transport to check. */
  readonly transport: Transport;
  /** Cuts the way to the module. Needed only if unplugging the simulator does not. */
  readonly unplug?: () => unknown;
  /** Undoes `unplug`. */
  readonly plug?: () => unknown;
  /** Ends whatever was started for this check, such as a server. */
  readonly close?: () => unknown;
}

/** A server may hear of a new connection before it hears that the last one has closed. */
const HANDOVER = { count: 20, delay: 10 };

export function farEnd(options: SimulatorOptions): FarEnd {
  const simulator = createSimulator(options);
  const port = simulator.connect({ baudRate: 'any' });
  const attach: FarEnd['attach'] = (onData, onEnd) => {
    const written = new ReplaySubject<Uint8Array>();
    const bytes$ = defer(() => port.open()).pipe(
      retry(HANDOVER),
      concatMap((connection) => {
        const writes$ = written.pipe(
          concatMap((bytes) => connection.write(bytes)),
          ignoreElements(),
        );
        return merge(connection.bytes$, writes$).pipe(finalize(() => void connection.close()));
      }),
    );
    const subscription = bytes$.subscribe({ next: onData, error: () => onEnd() });
    return { write: (bytes) => written.next(new Uint8Array(bytes)), close: () => subscription.unsubscribe() };
  };
  return { attach, simulator, options };
}
