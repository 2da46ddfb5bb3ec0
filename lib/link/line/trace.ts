import { Subject, type Observable, type SchedulerLike } from 'rxjs';
import { hex } from '../../protocol/bytes.js';
import type { Request } from '../../protocol/command.js';
import { describeConfirmation } from '../../protocol/confirmation.js';
import type { Frame } from '../../protocol/framing.js';
import { DEFAULT_ADDRESS, type PacketType } from '../../protocol/packet.js';

/** One thing on the wire. It holds no password, notepad content, template or image. */
export interface TraceEvent {
  /** When, in milliseconds by the sensor's scheduler. */
  readonly time: number;
  /** As seen from the host. */
  readonly direction: 'sent' | 'received';
  /** A kind of packet, one with a wrong checksum, or bytes that belong to none. */
  readonly type: PacketType | 'damaged' | 'noise';
  /** The bytes of payload, or of noise. */
  readonly size: number;
  /** The decoded packet, such as `Search 01 00 00 06 A4` or `09 no matching finger was found`. */
  readonly text: string;
}

/** Describes the traffic, for as long as anyone listens. */
export class Tracer {
  readonly #events = new Subject<TraceEvent>();
  readonly events$: Observable<TraceEvent> = this.#events.asObservable();
  /** Our commands and all else that is heard, secrets included. It never leaves the package. */
  readonly frames = new Subject<Frame>();
  #request: Request | undefined;

  constructor(private readonly scheduler: SchedulerLike) {}

  /** Names the command that the next packets belong to. */
  expect(request: Request): void {
    this.#request = request;
  }

  frame(direction: TraceEvent['direction'], frame: Frame): void {
    if (direction === 'received' ? frame.type !== 'command' : frame.type === 'command') this.frames.next(frame);
    if (!this.#events.observed) return;
    const size = frame.type === 'damaged' ? frame.size : frame.payload.length;
    const address = frame.address === DEFAULT_ADDRESS || frame.type === 'damaged' ? '' : ` @${hex(frame.address, 8)}`;
    const text = describe(frame, this.#request) + address;
    this.#events.next({ time: this.scheduler.now(), direction, type: frame.type, size, text });
  }

  /** Only the amount is told, since noise may be a damaged template. */
  noise(size: number): void {
    this.#events.next({
      time: this.scheduler.now(),
      direction: 'received',
      type: 'noise',
      size,
      text: `${size} bytes`,
    });
  }

  end(): void {
    this.#events.complete();
  }
}

/** A late notepad page looks like a page of the index, so nothing that long is shown. */
const LONGEST_SHOWN = 16;

/** Parameters are shown only when they plainly belong to a command without secrets: a stray may be anything. */
function describe(frame: Frame, request: Request | undefined): string {
  if (frame.type === 'damaged') return 'wrong checksum';
  if (frame.type === 'data' || frame.type === 'end') return `${frame.payload.length} bytes`;

  const [first = 0, ...rest] = frame.payload;
  const own = frame.type === 'command' ? first === request?.opcode : rest.length === request?.reply.size;
  const name = own && request ? request.name : `opcode ${hex(first)}`;
  const head = frame.type === 'command' ? name : `${hex(first)} ${describeConfirmation(first)}`;
  if (rest.length === 0) return head;
  const shown = own && !request?.secret && rest.length <= LONGEST_SHOWN;
  return `${head} ${shown ? rest.map((byte) => hex(byte)).join(' ') : `(${rest.length} bytes hidden)`}`;
}
