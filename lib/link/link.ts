import { asyncScheduler, BehaviorSubject, EMPTY, Subject, takeWhile, type Observable, type SchedulerLike } from 'rxjs';
import { monotonicNow } from '../protocol/clock.js';
import { SensorError } from '../protocol/error.js';
import type { Pairing } from '../protocol/pairing.js';
import { Buffers } from './exchange/buffers.js';
import type { Fault } from './exchange/reception.js';
import { Candidates } from './session/candidates.js';
import { Counters } from './line/counters.js';
import type { Options } from './options.js';
import { Port } from './line/port.js';
import { Session } from './session/session.js';
import { Tracer } from './line/trace.js';
import type { Connection, Transport } from './transport.js';

/** A long silence: before a power-on byte, and before a new connection, which may have missed that byte. */
const SILENCE_MS = { powerOn: 2000, connection: 5000 };

/** Where a sensor's connection stands. */
export type SensorState = 'idle' | 'connecting' | 'ready' | 'reconnecting' | 'closed';

/** The life of one sensor's connection, and what each kind of fault means for the parts that outlive a session. */
export class Link {
  readonly name: string;
  readonly port: Port;
  readonly tracer: Tracer;
  readonly buffers = new Buffers();
  readonly counters = new Counters();
  readonly addresses: Candidates<number>;
  /** `undefined` is the transport's own speed. */
  readonly baudRates = new Candidates<number | undefined>(undefined);
  /** `undefined` is whichever factory value the module has. */
  readonly passwords: Candidates<number | undefined>;

  readonly #state = new BehaviorSubject<SensorState>('idle');
  readonly #touchPin = new Subject<boolean>();
  readonly #closed = new Subject<never>();
  #session: Session | undefined;
  #pairing: Pairing | undefined;
  #loss: SensorError | undefined;
  #postponed$: Observable<never> | undefined;
  #hasWorked = false;
  #watchers = 0;
  #heardAt = 0;

  readonly state$ = this.#state.pipe(takeWhile((state) => state !== 'closed', true));
  /** The level of the connection's Touch pin, at each change. */
  readonly touchPin$ = this.#touchPin.asObservable();
  /** Fails once the sensor is closed. */
  readonly closed$ = this.#closed.asObservable();

  constructor(
    transport: Transport,
    public options: Options,
    readonly scheduler: SchedulerLike = transport.scheduler ?? asyncScheduler,
  ) {
    this.name = transport.name;
    this.port = new Port(transport, scheduler);
    this.tracer = new Tracer(scheduler);
    this.addresses = new Candidates(options.address);
    this.passwords = new Candidates(options.password);
    this.#pairing = options.pairing;
  }

  get session(): Session | undefined {
    return this.#session;
  }

  get pairing(): Pairing | undefined {
    return this.#pairing;
  }

  /** Why the port was last lost. Each loss is a new object. */
  get loss(): SensorError | undefined {
    return this.#loss;
  }

  /** Whether it has ever been ready. Until then no fault casts doubt on what an earlier program left in the buffers. */
  get hasWorked(): boolean {
    return this.#hasWorked;
  }

  get hasPostponed(): boolean {
    return this.#postponed$ !== undefined;
  }

  opening(): void {
    if (this.#state.value === 'idle') this.#enter('connecting');
  }

  attach(connection: Connection): Session {
    const session = new Session(connection, this);
    if (this.baudRates.current === undefined) this.baudRates.prefer(connection.baudRate);
    if (this.passwords.current !== undefined) session.requirePassword('given');
    this.#session = session;
    this.counters.add('outages');
    this.counters.add('sessions');
    this.counters.add('faults');
    this.#wake(SILENCE_MS.connection);
    session.line.start();
    return session;
  }

  ready(): void {
    this.#hasWorked = true;
    this.#enter('ready');
  }

  /** Gives up the connection, if there is one. The next command opens another. */
  detach(reason: SensorError): void {
    const session = this.#session;
    this.#session = undefined;
    if (this.#hasWorked) this.buffers.invalidateAll();
    this.port.close();
    this.#enter(this.#watchers > 0 && this.#hasWorked ? 'reconnecting' : 'idle');
    session?.line.end(reason);
  }

  lost(error: SensorError): void {
    this.#loss = error;
    this.detach(error);
  }

  /** Cuts short whatever is under way, for good. */
  close(reason: SensorError): void {
    if (this.#state.value === 'closed') return;
    this.#enter('closed');
    this.#closed.error(reason);
    this.detach(reason);
    this.tracer.end();
  }

  /** Returns a function that undoes a search for the module: its speed is forgotten, and a port opened for it is freed. */
  checkpoint(): () => void {
    const { current, all } = this.baudRates;
    const hasWorked = this.#hasWorked;
    return () => {
      const moved = !all.includes(this.baudRates.current);
      this.baudRates.prefer(current, ...all);
      this.#session?.order.lose();
      if (moved) this.#hasWorked = hasWorked;
      if (moved || !this.#session?.marker) this.detach(new SensorError('closed', 'The diagnosis is over.'));
    };
  }

  /** Counts a flow that reconnects by itself, until the returned function is called. */
  addWatcher(): () => void {
    this.#watchers++;
    return () => {
      if (--this.#watchers === 0 && this.#state.value === 'reconnecting') this.#enter('idle');
    };
  }

  /** Keeps a clean-up that could not reach the module for the next connection. */
  postponeIfOffline(cleanUp$: Observable<never>): void {
    this.#postponed$ = this.#session ? undefined : cleanUp$;
  }

  takePostponed$(): Observable<never> {
    const cleanUp$ = this.#postponed$ ?? EMPTY;
    this.#postponed$ = undefined;
    return cleanUp$;
  }

  pairWith(pairing: Pairing): void {
    this.#pairing = pairing;
  }

  touchPinChanged(level: boolean): void {
    this.#touchPin.next(level);
  }

  /** A packet has come from the module. */
  heard(): void {
    this.#heardAt = monotonicNow(this.scheduler);
  }

  /** A lone byte has come. Noise can look the same, so this alone undoes nothing. */
  powerOn(announced: boolean): void {
    this.counters.add('outages');
    this.#session?.order.powerOn();
    if (!announced) return;
    this.counters.add('powerOns');
    this.#wake(SILENCE_MS.powerOn);
  }

  /** Any fault may have hidden a restart. A stray casts doubt on every OK before it, and a module that is locked again has restarted. */
  fault(type: Fault['type'] | 'broken'): void {
    this.counters.add('faults');
    if (type === 'stray') this.counters.add('strays');
    if (type === 'silence' || type === 'locked') this.counters.add('outages');
    if (type === 'locked') this.#session?.requirePassword('demanded');
    this.#session?.order.lose(type === 'silence' || type === 'stray');
    if (!this.#hasWorked) return;
    this.#session?.uploads.lineFault();
    if (type === 'stray' || type === 'locked') this.buffers.invalidateAll();
    else this.buffers.suspectAll();
  }

  #wake(silence: number): void {
    if (monotonicNow(this.scheduler) - this.#heardAt >= silence) this.counters.add('wakings');
  }

  #enter(state: SensorState): void {
    if (this.#state.value !== state && this.#state.value !== 'closed') this.#state.next(state);
  }
}
