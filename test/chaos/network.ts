import { concatMap, defer, EMPTY, from, of, Subject, tap, timer, type SchedulerLike } from 'rxjs';
import type { Connection, Transport } from '../../lib/link/transport.js';
import { concatBytes } from '../../lib/protocol/bytes.js';
import { Clock, type Timeline } from '../../transports/simulator/line/clock.js';
import type { Random } from '../../transports/simulator/random.js';

/** The way to a serial bridge. */
export interface Network {
  /** Each chunk takes between these many milliseconds, or longer if an earlier one holds it up. */
  readonly least: number;
  readonly most: number;
  /** The share of chunks that reach the host in two pieces. */
  readonly splits: number;
  /** Whether the host can set the baud rate, as by RFC 2217. */
  readonly setsRate: boolean;
  /** Whether what the module says while no host is connected is kept for the next one. */
  readonly keepsBytes: boolean;
}

export function drawNetwork(random: Random): Network {
  const most = random.pick([5, 60, 300, 300]);
  return {
    least: random.pick([0, 0, random.integer(0, most)]),
    most,
    splits: random.pick([0, 0.05, 0.3]),
    setsRate: random.chance(0.5),
    keepsBytes: random.chance(0.5),
  };
}

/** One direction of a stream. */
class Lane {
  readonly #timeline: Timeline;
  #freeAt = 0;

  constructor(
    private readonly clock: Clock,
    private readonly delay: () => number,
  ) {
    this.#timeline = clock.timeline();
  }

  /** Returns the time at which it is going to arrive. */
  send(arrive: () => void): number {
    this.#freeAt = Math.max(this.#freeAt, this.clock.now() + this.delay());
    this.#timeline.at(this.#freeAt, arrive);
    return this.#freeAt;
  }

  cut(): void {
    this.#timeline.clear();
  }
}

/**
 * A serial port behind a network. The bridge keeps the port open from one host to the next, and shares its power with
 * the module. Packets go to the module whole, since the simulator's faults strike packets, and split them there.
 */
export class Bridge implements Transport {
  readonly name = 'the bridge';
  readonly #toModule: Lane;
  readonly #toHost: Lane;
  #port: Connection | undefined;
  #host: Subject<Uint8Array> | undefined;
  /** The pieces on their way to the host. Those that are due together arrive as one chunk. */
  #flying: { readonly bytes: Uint8Array; readonly at: number }[] = [];
  #kept: Uint8Array[] = [];

  constructor(
    private readonly serial: Transport,
    private readonly network: Network,
    private readonly random: Random,
    readonly scheduler: SchedulerLike,
  ) {
    const clock = new Clock(scheduler);
    const delay = () => random.integer(network.least, network.most);
    this.#toModule = new Lane(clock, delay);
    this.#toHost = new Lane(clock, delay);
  }

  /** Connecting takes a round trip, by the end of which all that the last host wrote has arrived. */
  open() {
    const port$ = defer(() =>
      this.#port ? of(this.#port) : from(this.serial.open()).pipe(tap((port) => this.#listen(port))),
    );
    return timer(2 * this.network.most, this.scheduler).pipe(
      concatMap(() => port$),
      concatMap((port) => of(this.#connect(port))),
    );
  }

  /** Breaks the connection, and leaves the module as it is. What the host has written may or may not get there. */
  drop(): void {
    if (this.random.chance(0.5)) this.#toModule.cut();
    this.#hangUp()?.error(new Error('the connection was reset'));
  }

  #listen(port: Connection): void {
    this.#port = port;
    port.bytes$.subscribe({
      next: (bytes) => this.#forward(bytes),
      error: (error) => {
        from(port.close()).subscribe();
        this.#port = undefined;
        this.#kept = [];
        this.#toModule.cut();
        this.#hangUp()?.error(error);
      },
    });
  }

  #connect(port: Connection): Connection {
    const host = (this.#host = new Subject<Uint8Array>());
    const send = (operation: () => ReturnType<Connection['write']>) => {
      if (this.#host === host) this.#toModule.send(() => from(operation()).subscribe());
      return EMPTY;
    };
    const setBaudRate = (rate: number) => send(() => port.setBaudRate(rate));
    // Each connection begins at the bridge's own rate.
    from(port.setBaudRate(port.baudRate)).subscribe();
    for (const bytes of this.#kept.splice(0)) this.#forward(bytes);
    return {
      kind: 'network',
      imageDepth: port.imageDepth,
      baudRate: port.baudRate,
      bytes$: host,
      write: (packet) => send(() => port.write(packet)),
      ...(this.network.setsRate && { setBaudRate }),
      close: () => {
        if (this.#host === host) this.#hangUp().complete();
        return EMPTY;
      },
    };
  }

  #hangUp(): Subject<Uint8Array> | undefined {
    const host = this.#host;
    this.#host = undefined;
    this.#flying = [];
    this.#toHost.cut();
    return host;
  }

  #forward(bytes: Uint8Array): void {
    const { random, network } = this;
    if (!this.#host) {
      if (network.keepsBytes) this.#kept.push(bytes);
      return;
    }
    const cut = bytes.length > 1 && random.chance(network.splits) ? random.integer(1, bytes.length - 1) : 0;
    for (const piece of cut > 0 ? [bytes.subarray(0, cut), bytes.subarray(cut)] : [bytes])
      this.#flying.push({ bytes: piece, at: this.#toHost.send(() => this.#deliver()) });
  }

  #deliver(): void {
    const due = this.#flying.filter(({ at }) => at <= this.scheduler.now());
    this.#flying.splice(0, due.length);
    if (due.length > 0) this.#host.next(concatBytes(due.map(({ bytes }) => bytes)));
  }
}
