import { asyncScheduler, BehaviorSubject, Subject, type Observable, type SchedulerLike } from 'rxjs';
import { viewOf } from '../protocol/bytes.js';
import type { Request } from '../protocol/command.js';
import { commands } from '../protocol/commands.js';
import { CODE } from '../protocol/confirmation.js';
import type { SensorError } from '../protocol/error.js';
import type { Pairing } from '../protocol/pairing.js';
import { Buffers } from './buffers.js';
import { Candidates } from './candidates.js';
import { Line, type LineOwner } from './line.js';
import { Pace } from './pace.js';
import { Port } from './port.js';
import { Session } from './session.js';
import type { Settings } from './settings.js';
import { Tracer } from './trace.js';
import type { Connection, Transport } from './transport.js';

/** Where a sensor's connection stands. */
export type SensorState = 'idle' | 'connecting' | 'ready' | 'reconnecting' | 'closed';

/** All that one sensor knows about its module, shared by every flow on it. */
export class Link implements LineOwner {
  readonly name: string;
  readonly scheduler: SchedulerLike;
  readonly port: Port;
  readonly tracer: Tracer;
  readonly buffers = new Buffers();
  readonly pace = new Pace();
  readonly addresses: Candidates<number>;
  /** `undefined` is the transport's own speed. */
  readonly baudRates = new Candidates<number | undefined>(undefined);
  /** `undefined` is whichever factory value the module has. */
  readonly passwords: Candidates<number | undefined>;
  readonly state = new BehaviorSubject<SensorState>('idle');
  /** Each GenImg that found no finger, and each that took one for a flow other than a watcher. */
  readonly sightings = new Subject<'absent' | 'taken'>();
  /** How many GenImg in a row have found no finger. */
  emptyLooks = 0;
  /** The changes of the connection's Touch pin. */
  readonly pinEdges = new Subject<boolean>();
  /** The bytes that the current upload has brought so far. */
  readonly transferred = new Subject<number>();
  /** Fails once the sensor is closed. */
  readonly closed$ = new Subject<never>();

  session: Session | undefined;
  pairing: Pairing | undefined;
  /** Why the port was last lost. Each loss is a new object. */
  loss: SensorError | undefined;
  /** A clean-up that could not reach the module. It runs on the next connection, before any flow. */
  unfinished$: Observable<never> | undefined;
  everReady = false;
  /** How many pieces of work closing must wait for. */
  duties = 0;
  /** How many replies came unasked, and how many of those were no mere copies. */
  extras = 0;
  strays = 0;
  private watchers = 0;

  constructor(
    transport: Transport,
    readonly settings: Settings,
    scheduler = transport.scheduler ?? asyncScheduler,
  ) {
    this.name = transport.name;
    this.scheduler = scheduler;
    this.port = new Port(transport, scheduler);
    this.tracer = new Tracer(scheduler);
    this.addresses = new Candidates(settings.address);
    this.passwords = new Candidates(settings.password);
    this.pairing = settings.pairing;
  }

  attach(connection: Connection): Session {
    const session = new Session(new Line(connection, this));
    if (this.baudRates.current === undefined) this.baudRates.prefer(connection.baudRate);
    if (this.passwords.current !== undefined) session.verify = 'given';
    this.session = session;
    session.line.start();
    return session;
  }

  /** Gives up the connection, if there is one. The next command opens another. */
  detach(reason: SensorError): void {
    const { session } = this;
    this.session = undefined;
    if (this.everReady) this.buffers.lose();
    this.port.close();
    this.enter(this.watchers > 0 && this.everReady ? 'reconnecting' : 'idle');
    session?.line.end(reason);
  }

  /** Cuts short whatever is under way, for good. */
  shutDown(reason: SensorError): void {
    if (this.state.value === 'closed') return;
    this.enter('closed');
    this.closed$.error(reason);
    this.detach(reason);
    this.tracer.end();
  }

  enter(state: SensorState): void {
    if (this.state.value !== state && this.state.value !== 'closed') this.state.next(state);
  }

  /** Counts a flow that reconnects by itself, until the returned function is called. */
  watch(): () => void {
    this.watchers++;
    return () => {
      if (--this.watchers === 0 && this.state.value === 'reconnecting') this.enter('idle');
    };
  }

  accepts(address: number): boolean {
    return this.addresses.all.includes(address);
  }

  lost(error: SensorError): void {
    this.loss = error;
    this.detach(error);
  }

  /** A copy of the last reply says nothing new about the buffers. Any other stray casts doubt on every OK before it. */
  extraReply(kind: 'copy' | 'stray'): void {
    this.extras++;
    this.fallOutOfStep();
    if (kind === 'copy') return;
    this.strays++;
    if (this.everReady) this.buffers.lose();
  }

  /** An exchange went wrong. Until the first handshake that casts no doubt on what an earlier program left in the buffers. */
  lineFault(): void {
    this.fallOutOfStep();
    if (!this.everReady) return;
    if (this.session) this.session.uploads.poorLine = true;
    this.buffers.shake();
  }

  /** The module asks for its password. If it had been given it, it has restarted. */
  locked(): void {
    this.fallOutOfStep();
    if (this.session) this.session.verify = 'demanded';
    if (this.everReady) this.buffers.lose();
  }

  fallOutOfStep(): void {
    if (this.session) this.session.line.inStep = false;
  }

  /** Takes note of a command that is about to be sent. */
  announce(request: Request): void {
    this.buffers.begin(request);
    // The reply to SetAdder comes from the new address, or on some modules from the old.
    const address = newAddress(request);
    if (address !== undefined) this.addresses.prefer(this.addresses.current, address);
  }

  /** Takes note of what an answer says about the module. */
  observe(request: Request, code: number): void {
    if (code === CODE.noImage) this.buffers.lose();
    if (code !== CODE.ok) return;
    this.buffers.succeed(request);
    const address = newAddress(request);
    if (address !== undefined) this.addresses.promote(address);
    // The settings have changed, and the module may be deaf for a second.
    if (address !== undefined || request.opcode === commands.setSysPara.opcode) this.fallOutOfStep();
  }
}

function newAddress({ opcode, payload }: Request): number | undefined {
  return opcode === commands.setAdder.opcode && payload.length === 5 ? viewOf(payload).getUint32(1) : undefined;
}
