import {
  catchError,
  defer,
  distinctUntilChanged,
  filter,
  ignoreElements,
  map,
  noop,
  Observable,
  observeOn,
  of,
  queueScheduler,
  Subject,
  Subscription,
  takeUntil,
  timer,
  type ObservableInput,
} from 'rxjs';
import { equalBytes } from '../../protocol/bytes.js';
import { monotonicNow } from '../../protocol/clock.js';
import type { Request } from '../../protocol/command.js';
import { hasCode, messageOf, SensorError } from '../../protocol/error.js';
import { frame } from '../../protocol/frame-packets.js';
import type { Frame, Framing } from '../../protocol/framing.js';
import { encodePacket, wireTime, type Packet } from '../../protocol/packet.js';
import type { Link } from '../link.js';
import { andThen } from '../operators.js';
import { WAIT_MS } from '../limits.js';
import type { Order } from '../session/order.js';
import type { Connection } from '../transport.js';

/** A busy event loop runs a timer before it reads waiting bytes. This much more gives them their turn. */
const LAST_CALL_MS = 5;

/** A frame from our module. */
export interface Received {
  readonly frame: Frame;
  /** Whether it is a reply, and the same as the reply before it. */
  readonly duplicate: boolean;
  /** Milliseconds since the command was sent. */
  readonly elapsed: number;
}

/** How long to go on waiting for the module. Only a new object restarts the timer, so noise cannot postpone it. */
export interface Wait {
  readonly ms: number;
  /** Whether nothing more is due, so that a network is given no longer than a wire. */
  readonly brief?: boolean;
}

/** A state with no `wait` is final. */
const waitOf = (state: object & { readonly wait?: Wait | undefined }): Wait | undefined => state.wait;

/** An open connection as packets: it sends one, and hands what comes back to the one who waits for it. */
export class Line {
  #baudRate: number | undefined;
  #listener: ((frames: readonly Frame[]) => void) | undefined;
  #lastReply: Uint8Array | undefined;
  /** The wire time of data that was written and may still be on its way. */
  #backlog = 0;
  readonly #reading = new Subscription();
  readonly #ended = new Subject<never>();
  /** Fails, also later, with the reason that the line ended for. */
  readonly ended$ = this.#ended.asObservable();

  constructor(
    readonly connection: Connection,
    private readonly link: Link,
    private readonly order: Order,
  ) {
    this.#baudRate = connection.baudRate;
  }

  get baudRate(): number | undefined {
    return this.#baudRate;
  }

  /** Transports that were written before `kind` existed were told apart by their images alone. */
  get kind(): NonNullable<Connection['kind']> {
    return this.connection.kind ?? (this.connection.imageDepth === 8 ? 'usb' : 'wire');
  }

  /** How long to wait on this line for what a wire would bring within `ms`. No wait at all stays none. */
  patience(ms: number): number {
    return ms > 0 && this.kind === 'network' ? Math.max(ms, WAIT_MS.network) : ms;
  }

  start(): void {
    // The queue keeps the stack flat under a transport that answers from inside `write`.
    const framing$ = this.connection.bytes$.pipe(
      filter((chunk) => this.#isBytes(chunk)),
      observeOn(queueScheduler),
      frame(this.link.scheduler, (announced) => this.link.powerOn(announced)),
    );
    this.#reading.add(
      framing$.subscribe({
        next: (framing) => this.#receive(framing),
        error: (error: unknown) => this.#lose(error),
        complete: () => this.#lose('the port closed'),
      }),
    );
    // The pin is only a hint, so one that fails is merely dead.
    const pin$ = this.connection.touch$?.pipe(distinctUntilChanged());
    this.#reading.add(pin$?.subscribe({ next: (level) => this.link.touchPinChanged(level), error: noop }));
  }

  /** Fails whatever is under way, and all that is tried later. */
  end(error: SensorError): void {
    this.#reading.unsubscribe();
    this.#ended.error(error);
  }

  /** Sends a command and folds what comes back into a state, which it emits once that is over or its wait runs out. */
  transact$<S extends object>(
    address: number,
    request: Request,
    initial: S,
    step: (state: S, heard: Received) => S,
  ): Observable<S> {
    const { scheduler, tracer } = this.link;
    return new Observable<S>((subscriber) => {
      subscriber.add(this.ended$.subscribe({ error: (error: unknown) => subscriber.error(error) }));
      if (subscriber.closed) return;
      const sentAt = monotonicNow(scheduler);
      let state = initial;
      let expiry: Subscription | undefined;
      const finish = (): void => {
        this.#listener = undefined;
        subscriber.next(state);
        subscriber.complete();
      };
      const wait = (ms: number): void => {
        expiry?.unsubscribe();
        if (subscriber.closed) return;
        expiry = scheduler.schedule(() => {
          expiry = scheduler.schedule(finish, LAST_CALL_MS);
        }, ms);
      };
      // The whole chunk is judged before the next command can go out, or its rest would pass for the next reply.
      this.#listener = (frames) => {
        const before = waitOf(state);
        for (const frame of frames) {
          const duplicate = this.#isDuplicate(frame);
          if (waitOf(state)) state = step(state, { frame, duplicate, elapsed: monotonicNow(scheduler) - sentAt });
          else this.#unasked(frame, duplicate);
        }
        const next = waitOf(state);
        if (!next) finish();
        else if (next !== before) wait(next.brief ? next.ms : this.patience(next.ms));
      };

      subscriber.add(() => expiry?.unsubscribe());
      wait(this.patience(waitOf(initial)?.ms ?? 0) + this.#backlog);
      this.#backlog = 0;
      tracer.expect(request);
      // The wait for the reply bounds this write, and a reply that comes before its end must not cancel it.
      this.#write$({ type: 'command', address, payload: request.payload }).subscribe({
        error: (error: unknown) => this.#lose(error),
      });
    });
  }

  /** Sends a data packet, which gets no reply. */
  sendData$(packet: Packet): Observable<never> {
    return this.#operate$(() => {
      this.#backlog += wireTime(this.baudRate, packet.payload.length);
      return this.#write$(packet);
    });
  }

  /** Emits whether the host is at that speed. An adapter that refuses it stays at the old one. */
  setBaudRate$(baudRate: number | undefined): Observable<boolean> {
    const set$ = (rate: number): Observable<unknown> => defer(() => this.connection.setBaudRate?.(rate) ?? []);
    return defer(() => {
      const before = this.#baudRate;
      if (baudRate === undefined || baudRate === before || !this.connection.setBaudRate) return of(true);
      this.#baudRate = baudRate;
      const undo = (): ObservableInput<unknown> => {
        this.#baudRate = before;
        return before === undefined ? [] : set$(before);
      };
      return this.#operate$(() => set$(baudRate).pipe(catchError(undo))).pipe(
        andThen(() => [this.#baudRate === baudRate]),
      );
    });
  }

  #operate$(operation: () => ObservableInput<unknown>): Observable<never> {
    const stuck = (): never => {
      throw new Error(`the port was stuck for ${WAIT_MS.port / 1000} s`);
    };
    return defer(operation).pipe(
      ignoreElements(),
      takeUntil(timer(WAIT_MS.port, this.link.scheduler).pipe(map(stuck))),
      catchError((error: unknown) => {
        this.#lose(error);
        return this.ended$;
      }),
      takeUntil(this.ended$),
    );
  }

  #write$(packet: Packet): Observable<unknown> {
    return defer(() => {
      this.link.tracer.frame('sent', packet);
      // Someone who listens to the trace may have closed the sensor.
      return this.#reading.closed ? [] : this.connection.write(encodePacket(packet));
    });
  }

  /** Under Jest a Buffer is no instance of Uint8Array, so this looks only at the shape. */
  #isBytes(chunk: unknown): boolean {
    if (typeof chunk === 'object' && 'length' in Object(chunk)) return true;
    const message = `The transport for ${this.link.name} must emit Uint8Arrays.`;
    this.link.lost(new SensorError('invalid-argument', message));
    return false;
  }

  #receive({ frames, skipped }: Framing): void {
    if (skipped > 0) {
      this.link.counters.add('noise', skipped);
      this.link.tracer.noise(skipped);
    }
    const ours = frames.filter((frame) => this.#admit(frame));
    if (ours.length === 0) return;
    this.link.heard();
    if (this.#listener) this.#listener(ours);
    else for (const frame of ours) this.#unasked(frame, this.#isDuplicate(frame));
  }

  #admit(frame: Frame): boolean {
    const { tracer, counters } = this.link;
    tracer.frame('received', frame);
    if (frame.type === 'command') {
      counters.add('echoes');
      return false;
    }
    if (!this.link.addresses.all.includes(frame.address)) {
      counters.add('foreign', 1, frame.address);
      return false;
    }
    return frame.type !== 'reply' || !this.order.isSpurious(frame.payload);
  }

  #isDuplicate(frame: Frame): boolean {
    if (frame.type !== 'reply') return false;
    const previous = this.#lastReply;
    this.#lastReply = frame.payload;
    return previous !== undefined && equalBytes(previous, frame.payload);
  }

  #unasked(frame: Frame, duplicate: boolean): void {
    if (frame.type === 'reply' && !duplicate) this.link.fault('stray');
  }

  #lose(cause: unknown): void {
    if (this.#reading.closed) return;
    const message = `Lost the connection to ${this.link.name}: ${messageOf(cause)}`;
    this.link.lost(
      hasCode(cause, 'disconnected', 'port-busy') ? cause : new SensorError('disconnected', message, { cause }),
    );
  }
}
