import type { Observable, ObservableInput, SchedulerLike } from 'rxjs';

/**
 * A way to reach a module. Creating one does no I/O.
 *
 * Its methods, and those of {@link Connection}, return a promise or an observable that completes when the work is done.
 */
export interface Transport {
  /** Names the port in messages, such as `/dev/ttyUSB0`. */
  readonly name: string;
  /** The clock that the transport runs on. The sensor follows it, so a simulator on virtual time needs no more set-up. */
  readonly scheduler?: SchedulerLike;
  /** Opens the port and yields one connection, or fails with a `SensorError`. Called again after a close or a loss. */
  open(): ObservableInput<Connection>;
}

/** An open port. */
export interface Connection {
  /** What the module sends, in any chunking. It is subscribed once, before the first write. Its end means a lost port, and may be a `port-busy` error. */
  readonly bytes$: Observable<Uint8Array>;
  /**
   * What carries the bytes. A `network` is given longer to answer. Over `usb` a reply is never doubted for coming too
   * soon, and the module's baud rate is a mere setting. The default is `wire`, or `usb` if `imageDepth` is 8.
   */
  readonly kind?: 'wire' | 'usb' | 'network';
  /** Bits per pixel in image transfers: 4 on a serial line, 8 on USB. */
  readonly imageDepth: 4 | 8;
  /** The speed at which a serial line was opened. Absent where there is none. */
  readonly baudRate?: number;
  /** The level of the module's Touch pin, in either polarity, if the port can see it. */
  readonly touch$?: Observable<boolean>;
  /** Set if templates are read up to a guessed size. One of exactly this size may be cut short, and gets a check. */
  readonly templateLimit?: number;
  /** Sends one whole packet. It may finish before the bytes have left the wire. */
  write(bytes: Uint8Array): ObservableInput<unknown>;
  /** Changes the speed of the host's end of a serial line. `bytes$` carries on. */
  setBaudRate?(baudRate: number): ObservableInput<unknown>;
  /** Says who else uses the port and what to do about it, if anyone does. Asked only to explain a failure. */
  interference?(): string | undefined;
  /** Says what to check when no module answers, in place of the advice for a serial port. */
  whySilent?(): string | undefined;
  /** Frees the port. Called once, also after a loss and while a write is pending. */
  close(): ObservableInput<unknown>;
}
