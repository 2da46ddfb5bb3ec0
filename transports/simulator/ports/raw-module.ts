import {
  AsyncSubject,
  BehaviorSubject,
  catchError,
  concat,
  concatMap,
  defer,
  EMPTY,
  first,
  ignoreElements,
  map,
  merge,
  NEVER,
  of,
  share,
  Subscription,
  take,
  takeWhile,
  timeout,
  toArray,
  type MonoTypeOperatorFunction,
  type Observable,
  type SchedulerLike,
} from 'rxjs';
import type { Connection } from '../../../lib/link/transport.js';
import { concatBytes } from '../../../lib/protocol/bytes.js';
import { framePackets } from '../../../lib/protocol/frame-packets.js';
import { frameStep, NO_FRAMING } from '../../../lib/protocol/framing.js';
import { dataPackets, encodePacket, type Packet } from '../../../lib/protocol/packet.js';

/** UpChar and UpImage. */
const UPLOADS: readonly unknown[] = [0x08, 0x0a];
/** DownChar and DownImage. */
const DOWNLOADS: readonly unknown[] = [0x09, 0x0b];
const REPLY_BUFFER_BYTES = 64;
/** Ends a transfer that the module has gone silent in, as a model that sends no end packet does. */
const QUIET_MS = 250;
/** The larger size of image. */
export const MAX_TRANSFER = 256 * 288;

export interface Quirks {
  readonly shortReads: boolean;
  readonly repeatsReply: boolean;
}

interface Download {
  readonly command: Packet;
  data: Uint8Array;
}

interface Answer {
  readonly kind: 'reply' | 'raw';
  readonly bytes: Uint8Array;
}

/** The module as both wrapped modes show it: one reply for each command, and templates and images as raw bytes. */
export class RawModule {
  readonly #connection: Connection;
  readonly #scheduler: SchedulerLike | undefined;
  readonly #quirks: Quirks;
  readonly #packets$: Observable<Packet>;
  readonly #unread = new BehaviorSubject<Answer | 'working' | 'nothing'>('nothing');
  /** Never cleared, so a short reply is followed by what is left of longer ones. */
  readonly #replyBuffer = new Uint8Array(REPLY_BUFFER_BYTES).fill(0xa5);
  #exchange = Subscription.EMPTY;
  #download: Download | undefined;
  /** Completes when the module has taken every download so far. */
  #settled$: Observable<never> = EMPTY;

  constructor(connection: Connection, scheduler: SchedulerLike | undefined, quirks: Quirks) {
    this.#connection = connection;
    this.#scheduler = scheduler;
    this.#quirks = quirks;
    this.#packets$ = connection.bytes$.pipe(
      catchError(() => EMPTY),
      framePackets(scheduler),
      share({ resetOnRefCountZero: false }),
    );
  }

  get expectsData(): boolean {
    return this.#download !== undefined;
  }

  /** Takes a whole transfer: a command, or part of a download. Nothing tells a download's size, so a command ends it. */
  write(bytes: Uint8Array): void {
    const { frames, skipped } = frameStep(NO_FRAMING, bytes);
    const [frame] = frames;
    if (frame?.type === 'command' && skipped === 0) this.#run(frame);
    else if (this.#download) this.#download.data = concatBytes([this.#download.data, bytes]).subarray(0, MAX_TRANSFER);
  }

  /** The next `length` bytes for the host, once the module is done. */
  read$(length: number): Observable<Uint8Array> {
    if (this.#unread.value === 'nothing') {
      return this.#quirks.repeatsReply ? of(this.#replyBuffer.slice(0, length)) : NEVER;
    }
    return this.#unread.pipe(
      first((unread) => typeof unread === 'object'),
      map(({ kind, bytes }) => {
        this.#unread.next(
          kind === 'raw' && bytes.length > length ? { kind, bytes: bytes.subarray(length) } : 'nothing',
        );
        if (kind === 'raw') return bytes.slice(0, length);
        this.#replyBuffer.set(bytes.subarray(0, REPLY_BUFFER_BYTES));
        return (this.#quirks.shortReads ? bytes : this.#replyBuffer).slice(0, length);
      }),
    );
  }

  #run(command: Packet): void {
    if (this.#download) {
      const settled$ = new AsyncSubject<never>();
      concat(this.#settled$, this.#deliver$(this.#download)).subscribe(settled$);
      this.#settled$ = settled$;
    }
    this.#download = DOWNLOADS.includes(command.payload[0]) ? { command, data: new Uint8Array() } : undefined;
    this.#exchange.unsubscribe();
    this.#unread.next(this.#download ? 'nothing' : 'working');
    if (this.#download) return;
    this.#exchange = concat(this.#settled$, this.#answer$(command)).subscribe((answer) => this.#unread.next(answer));
  }

  #answer$(command: Packet): Observable<Answer> {
    const upload$ = this.#packets$.pipe(
      this.#untilQuiet(),
      takeWhile(({ type }) => type === 'data', true),
      toArray(),
      map((packets): Answer => ({ kind: 'raw', bytes: concatBytes(packets.map(({ payload }) => payload)) })),
    );
    return this.#ask$(command).pipe(
      concatMap((reply) =>
        UPLOADS.includes(command.payload[0]) && reply.payload[0] === 0
          ? upload$
          : of<Answer>({ kind: 'reply', bytes: encodePacket(reply) }),
      ),
    );
  }

  #deliver$({ command, data }: Download): Observable<never> {
    return this.#ask$(command).pipe(
      this.#untilQuiet(),
      concatMap(() => dataPackets(command.address, data, 128)),
      concatMap((packet) => this.#send$(packet)),
    );
  }

  #ask$(command: Packet): Observable<Packet> {
    return merge(this.#packets$, this.#send$(command)).pipe(take(1));
  }

  #send$(packet: Packet): Observable<never> {
    return defer(() => this.#connection.write(encodePacket(packet))).pipe(
      ignoreElements(),
      catchError(() => EMPTY),
    );
  }

  #untilQuiet(): MonoTypeOperatorFunction<Packet> {
    return timeout({ each: QUIET_MS, with: () => EMPTY, scheduler: this.#scheduler });
  }
}
