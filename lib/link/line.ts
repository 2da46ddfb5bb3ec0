import {
  catchError,
  concat,
  defer,
  distinctUntilChanged,
  EMPTY,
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
  tap,
  timer,
  type ObservableInput,
  type SchedulerLike,
} from 'rxjs';
import { equalBytes } from '../protocol/bytes.js';
import { monotonicNow } from '../protocol/clock.js';
import type { Request } from '../protocol/command.js';
import { hasCode, messageOf, SensorError } from '../protocol/error.js';
import { frame } from '../protocol/frame-packets.js';
import type { Frame, Framing } from '../protocol/framing.js';
import { encodePacket, wireTime, type Packet } from '../protocol/packet.js';
import type { Counters } from './counters.js';
import type { Sync } from './sync.js';
import type { Tracer } from './trace.js';
import type { Connection } from './transport.js';

/** No port takes this long over a packet or a change of speed, unless it is stuck. */
const STUCK_MS = 15_000;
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

/** The state of a wait for the module. */
export interface Waiting {
  readonly over: boolean;
  /** How long to go on waiting. Only a new object restarts the timer, so noise cannot postpone it. */
  readonly wait: { readonly ms: number };
}

export interface LineOwner {
  readonly name: string;
  readonly scheduler: SchedulerLike;
  readonly tracer: Tracer;
  readonly counters: Counters;
  /** Whether a packet from this address is our module's. */
  accepts(address: number): boolean;
  /** A reply came that nothing was waiting for. */
  extraReply(kind: 'duplicate' | 'stray'): void;
  touchPinChanged(level: boolean): void;
  lost(error: SensorError): void;
}

/** An open connection as packets: it sends one, and hands what comes back to the one who waits for it. */
export class Line {
  #baudRate: number | undefined;
  #lastOpcode: number | undefined;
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
    private readonly owner: LineOwner,
    private readonly sync: Sync,
  ) {
    this.#baudRate = connection.baudRate;
  }

  get baudRate(): number | undefined {
    return this.#baudRate;
  }

  get isEnded(): boolean {
    return this.#reading.closed;
  }

  /** The command that was sent last. */
  get lastOpcode(): number | undefined {
    return this.#lastOpcode;
  }

  start(): void {
    // The queue keeps the stack flat under a transport that answers from inside `write`.
    const framing$ = this.connection.bytes$.pipe(
      observeOn(queueScheduler),
      frame(this.owner.scheduler, () => this.sync.noise(1)),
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
    this.#reading.add(pin$?.subscribe({ next: (level) => this.owner.touchPinChanged(level), error: noop }));
  }

  /** Fails whatever is under way, and all that is tried later. */
  end(error: SensorError): void {
    this.#reading.unsubscribe();
    this.#ended.error(error);
  }

  /** Sends a command and folds what comes back into a state, which it emits once that is over or its wait runs out. */
  transact$<S extends Waiting>(
    address: number,
    request: Request,
    initial: S,
    step: (state: S, heard: Received) => S,
  ): Observable<S> {
    const { scheduler, tracer } = this.owner;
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
        const before = state;
        for (const frame of frames) {
          const duplicate = this.#isDuplicate(frame);
          if (state.over) this.#unasked(frame, duplicate);
          else state = step(state, { frame, duplicate, elapsed: monotonicNow(scheduler) - sentAt });
        }
        if (state.over) finish();
        else if (state.wait !== before.wait) wait(state.wait.ms);
      };

      subscriber.add(() => expiry?.unsubscribe());
      wait(initial.wait.ms + this.#backlog);
      this.#backlog = 0;
      this.#lastOpcode = request.opcode;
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

  setBaudRate$(baudRate: number | undefined): Observable<never> {
    return this.#operate$(() => {
      if (baudRate === undefined || baudRate === this.baudRate || !this.connection.setBaudRate) return [];
      this.#baudRate = baudRate;
      return this.connection.setBaudRate(baudRate);
    });
  }

  /** As {@link setBaudRate$}, for a speed that the adapter may refuse. It then stays at the old one, and emits false. */
  tryBaudRate$(baudRate: number): Observable<boolean> {
    const { connection } = this;
    const set$ = (rate = baudRate): Observable<unknown> => defer(() => connection.setBaudRate?.(rate) ?? []);
    return defer(() => {
      const before = this.#baudRate;
      if (baudRate === before) return of(true);
      const try$ = set$().pipe(
        tap({ complete: () => (this.#baudRate = baudRate) }),
        catchError(() => (before === undefined ? EMPTY : set$(before))),
      );
      return concat(
        this.#operate$(() => try$),
        defer(() => of(this.#baudRate === baudRate)),
      );
    });
  }

  #operate$(operation: () => ObservableInput<unknown>): Observable<never> {
    const stuck = (): never => {
      throw new Error(`the port was stuck for ${STUCK_MS / 1000} s`);
    };
    return defer(operation).pipe(
      ignoreElements(),
      takeUntil(timer(STUCK_MS, this.owner.scheduler).pipe(map(stuck))),
      catchError((error: unknown) => {
        this.#lose(error);
        return this.ended$;
      }),
      takeUntil(this.ended$),
    );
  }

  #write$(packet: Packet): Observable<unknown> {
    return defer(() => {
      this.owner.tracer.frame('sent', packet);
      // Someone who listens to the trace may have closed the sensor.
      return this.#reading.closed ? [] : this.connection.write(encodePacket(packet));
    });
  }

  #receive({ frames, skipped }: Framing): void {
    if (skipped > 0) {
      this.owner.counters.add('noise', skipped);
      this.sync.noise(skipped);
      this.owner.tracer.noise(skipped);
    }
    const ours = frames.filter((frame) => this.#admit(frame));
    if (ours.length === 0) return;
    if (this.#listener) this.#listener(ours);
    else for (const frame of ours) this.#unasked(frame, this.#isDuplicate(frame));
  }

  #admit(frame: Frame): boolean {
    const { tracer, counters } = this.owner;
    tracer.frame('received', frame);
    if (frame.type === 'command') {
      counters.add('echoes');
      return false;
    }
    if (!this.owner.accepts(frame.address)) {
      counters.addForeign(frame.address);
      return false;
    }
    return frame.type !== 'reply' || !this.sync.drops(frame.payload);
  }

  #isDuplicate(frame: Frame): boolean {
    if (frame.type !== 'reply') return false;
    const previous = this.#lastReply;
    this.#lastReply = frame.payload;
    return previous !== undefined && equalBytes(previous, frame.payload);
  }

  #unasked(frame: Frame, duplicate: boolean): void {
    if (frame.type === 'reply') this.owner.extraReply(duplicate ? 'duplicate' : 'stray');
  }

  #lose(cause: unknown): void {
    if (this.#reading.closed) return;
    const message = `Lost the connection to ${this.owner.name}: ${messageOf(cause)}`;
    this.owner.lost(hasCode(cause, 'disconnected') ? cause : new SensorError('disconnected', message, { cause }));
  }
}
