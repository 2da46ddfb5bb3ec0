import { hexToBytes } from '@noble/hashes/utils.js';
import { concat, defer, EMPTY, ignoreElements, ReplaySubject, Subject, throwError, timer } from 'rxjs';
import type { Observable, SchedulerLike, Subscription } from 'rxjs';
import type { Connection } from '../../lib/link/transport.js';
import { monotonicNow } from '../../lib/protocol/clock.js';
import { SensorError } from '../../lib/protocol/error.js';
import { summaryOf } from './describe.js';
import type { Originals } from './originals.js';
import type { Numbered } from './read.js';
import { Tape } from './script.js';

/** A host that is ahead of the recorded one is held back by up to this much, so that it polls no more often. */
const CATCH_UP_MS = 25;
/** A timer holds no more. */
const LONGEST_MS = 2 ** 31 - 1;

export interface Player {
  readonly scheduler: SchedulerLike;
  readonly originals: Originals;
  /** Ends the whole replay, and gives the error that it ends with. */
  readonly fail: (message: string) => SensorError;
}

const isHosts = ({ type }: Numbered): boolean => type !== 'received' && type !== 'touch' && type !== 'lost';

/** One session. Each thing that the module did comes as long after the host's last move as it did then. */
export class Playback {
  readonly #bytes = new Subject<Uint8Array>();
  readonly #touch = new ReplaySubject<boolean>(1);
  readonly #tape: Tape;
  /** The next entry to play, and the one after the host's last move. */
  #played = 0;
  #allowed = 0;
  /** What to add to a recorded time to get the scheduler's. */
  #offset: number;
  #speed: number | undefined;
  #timer: Subscription | undefined;
  #ended: SensorError | undefined;
  readonly connection: Connection;

  constructor(
    private readonly opening: Extract<Numbered, { type: 'open' }>,
    private readonly entries: readonly Numbered[],
    private readonly player: Player,
  ) {
    const { time, kind, imageDepth, baudRate, templateLimit, setsBaudRate, hasTouch } = opening;
    this.#speed = baudRate;
    this.#tape = new Tape(entries);
    this.#offset = this.#now() - time;
    // A port tells the pin's level as soon as it is asked.
    if (entries[0]?.type === 'touch' && entries[0].time === time) this.#touch.next(entries[0].level);
    this.connection = {
      ...{ kind, imageDepth, baudRate, templateLimit },
      bytes$: defer(() => {
        this.#wait();
        return this.#bytes;
      }),
      touch$: hasTouch ? this.#touch.asObservable() : undefined,
      write: (bytes) => this.#write$(bytes),
      setBaudRate: setsBaudRate ? (rate) => this.#setBaudRate$(rate) : undefined,
      close: () => {
        this.#end();
        return EMPTY;
      },
    };
  }

  #write$(bytes: Uint8Array): Observable<never> {
    const due = this.#nextMove();
    if (due?.type !== 'sent' || !this.player.originals.accept(hexToBytes(due.bytes), bytes))
      return this.#differ$(due, `sent ${summaryOf(bytes)}`);
    this.#moved(due.time);
    return EMPTY;
  }

  #setBaudRate$(rate: number): Observable<never> {
    if (rate === this.#speed) return EMPTY;
    const due = this.#nextMove();
    if (due?.type !== 'speed' || due.baudRate !== rate) return this.#differ$(due, `changed to ${rate} baud`);
    const { time, took, error } = due;
    if (!error) this.#speed = rate;
    this.#moved(time - took);
    return concat(pause$(took, this.player.scheduler), error ? throwError(() => SensorError.from(error)) : EMPTY);
  }

  #nextMove(): Numbered | undefined {
    while (this.#allowed < this.entries.length) {
      const entry = this.entries[this.#allowed++];
      if (entry && isHosts(entry)) return this.#ended ? undefined : entry;
    }
    return undefined;
  }

  #moved(time: number): void {
    const offset = this.#now() - time;
    const ahead = this.#offset - offset;
    if (ahead < 0 || ahead > CATCH_UP_MS) this.#offset = offset;
    this.#wait();
  }

  /** The module's next entry, unless it has to wait for the host. */
  #next(): Numbered | undefined {
    for (let entry = this.entries[this.#played]; entry && !this.#ended; entry = this.entries[++this.#played]) {
      if (!isHosts(entry)) return entry;
      if (this.#played >= this.#allowed) break;
    }
    return undefined;
  }

  #wait(): void {
    this.#timer?.unsubscribe();
    const entry = this.#next();
    if (!entry) return;
    const ms = Math.min(Math.max(entry.time + this.#offset - this.#now(), 0), LONGEST_MS);
    this.#timer = this.player.scheduler.schedule(() => {
      // What came at one time comes in one go, since each real timer takes a millisecond.
      const offset = this.#offset;
      for (let next = this.#next(); next?.time === entry.time && offset === this.#offset; next = this.#next()) {
        this.#played++;
        this.#play(next);
      }
      this.#wait();
    }, ms);
  }

  #play(entry: Numbered): void {
    if (entry.type === 'received')
      this.#bytes.next(this.#tape.read(entry.bytes.length / 2, (packet) => this.player.originals.restore(packet)));
    else if (entry.type === 'touch') this.#touch.next(entry.level);
    else if (entry.type === 'lost') this.#end(entry.error && SensorError.from(entry.error));
  }

  #differ$(due: Numbered | undefined, deed: string): Observable<never> {
    const { line } = due ?? this.entries.at(-1) ?? this.opening;
    const error = this.#ended ?? this.player.fail(`At line ${line} the host ${deed}, but the recording ${told(due)}.`);
    this.#end(error);
    return throwError(() => error);
  }

  #end(error?: SensorError): void {
    this.#ended ??= error ?? new SensorError('disconnected', 'The port of the replay is closed.');
    this.#timer?.unsubscribe();
    if (error) this.#bytes.error(error);
    else this.#bytes.complete();
  }

  #now(): number {
    return monotonicNow(this.player.scheduler);
  }
}

/** As long as a step of the port took. */
export function pause$(took: number, scheduler: SchedulerLike): Observable<never> {
  return took > 0 ? timer(Math.min(took, LONGEST_MS), scheduler).pipe(ignoreElements()) : EMPTY;
}

function told(due: Numbered | undefined): string {
  switch (due?.type) {
    case 'sent':
      return `has ${summaryOf(hexToBytes(due.bytes))}`;
    case 'speed':
      return `changes to ${due.baudRate} baud`;
    case 'close':
      return 'closes the port';
    case 'gap':
      return 'has a gap';
    default:
      return 'ends';
  }
}
