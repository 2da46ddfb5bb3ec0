import { frameStep, NO_FRAMING } from '../../../lib/protocol/framing.js';
import type { Effect } from '../faults/effects.js';
import type { FaultDirection } from '../faults/fault.js';
import type { Output } from '../module/answer.js';
import type { Firmware, Outlet } from '../module/firmware.js';
import type { Random } from '../random.js';
import type { Clock, Timeline } from './clock.js';
import { Wire, type Burst } from './wire.js';

/** The program that has a port open. */
export interface Host {
  /** The speed of its end, or `undefined` if it follows the module's. */
  baudRate: number | undefined;
  hear(bytes: Uint8Array): void;
  lose(): void;
}

export interface PortParts {
  readonly imageDepth: 4 | 8;
  /** Whether bytes take time. */
  readonly paced: boolean;
  readonly clock: Clock;
  readonly firmware: Firmware;
  readonly random: Random;
  /** What becomes of bytes that are about to be sent. */
  readonly disturb: (bytes: Uint8Array, direction: FaultDirection, opcode: number | undefined) => Effect;
  readonly suffer: (outage: NonNullable<Effect['outage']>) => void;
}

/** The module gives up on half a packet after this much quiet. */
const STALE_MS = 250;

/** The serial port or the USB port, with the cable to the host. While no host has it open, it sets no timer. */
export class Port implements Outlet {
  readonly imageDepth: 4 | 8;
  readonly #parts: PortParts;
  readonly #transmitter: Timeline;
  readonly #toModule: Wire;
  readonly #toHost: Wire;
  #host: Host | undefined;
  #framing = NO_FRAMING;

  constructor(parts: PortParts) {
    const byteTime = (baudRate: number): number => this.#byteTime(baudRate);
    this.imageDepth = parts.imageDepth;
    this.#parts = parts;
    this.#toModule = new Wire(parts.clock.timeline(), byteTime, (burst, at, quiet) => this.#arrive(burst, at, quiet));
    this.#toHost = new Wire(parts.clock.timeline(), byteTime, (burst) => this.#return(burst));
    this.#transmitter = parts.clock.timeline();
    this.close();
  }

  get isOpen(): boolean {
    return this.#host !== undefined;
  }

  /** A host that opens the port in the middle of an upload hears the rest of it. */
  open(host: Host): void {
    this.#host = host;
    this.#transmitter.resume();
    this.#toHost.timeline.resume();
  }

  close(): void {
    this.#host = undefined;
    this.#transmitter.pause();
    this.#toHost.timeline.pause();
  }

  /** The module lost power. What it has already sent still arrives. */
  halt(): void {
    this.#transmitter.clear();
    this.#framing = NO_FRAMING;
  }

  unplug(): void {
    const host = this.#host;
    this.close();
    this.#toModule.cut();
    this.#toHost.cut();
    host?.lose();
  }

  write(bytes: Uint8Array): void {
    const { clock, firmware, disturb, suffer } = this.#parts;
    const baudRate = this.#host?.baudRate ?? firmware.baudRate;
    const now = clock.now();
    const { pieces, toHost, refusal, outage } = disturb(bytes, 'to-module', undefined);
    if (toHost) this.#toHost.send({ bytes: toHost, baudRate }, now);
    for (const { bytes, delay } of pieces) this.#toModule.send({ bytes, baudRate, refusal }, now, delay);
    if (outage) this.#toModule.afterwards(now, () => suffer(outage));
  }

  transmit(outputs: readonly Output[], at: number, baudRate: number, opcode?: number): number {
    let [start, end] = [at, at];
    for (const output of outputs) {
      [start, end] = [end, end + output.length * this.#byteTime(baudRate)];
      if (output.length > 0) this.#transmitter.at(start, (time) => this.#emit(output.bytes(), time, baudRate, opcode));
    }
    return start;
  }

  #emit(sent: Uint8Array, at: number, baudRate: number, opcode: number | undefined): void {
    const { pieces, toHost, outage } = this.#parts.disturb(sent, 'to-host', opcode);
    if (toHost) this.#toHost.send({ bytes: toHost, baudRate }, at);
    for (const { bytes, delay } of pieces) this.#toHost.send({ bytes, baudRate }, at, delay);
    if (outage) this.#parts.suffer(outage);
  }

  #arrive({ bytes, baudRate, refusal }: Burst, at: number, quiet: number): void {
    const { firmware } = this.#parts;
    if (this.imageDepth === 4 && baudRate !== firmware.baudRate) return;
    this.#framing = frameStep(quiet > STALE_MS ? NO_FRAMING : this.#framing, bytes);
    for (const frame of this.#framing.frames) firmware.receive({ frame, port: this, at, quiet, refusal });
  }

  /** At the wrong speed the host reads other bytes, and more or fewer of them. */
  #return({ bytes, baudRate }: Burst): void {
    const ratio = (this.#host?.baudRate ?? baudRate) / baudRate;
    this.#host?.hear(ratio === 1 ? bytes : this.#parts.random.bytes(Math.ceil(bytes.length * ratio)));
  }

  /** A start bit, 8 data bits and a stop bit. */
  #byteTime(baudRate: number): number {
    return this.#parts.paced ? 10_000 / baudRate : 0;
  }
}
