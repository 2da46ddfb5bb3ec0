import { defer, filter, first, map, Subject, type Observable } from 'rxjs';
import type { UsbControlSetup } from '../../common/usb-device.js';

/** What a module does with the host's transfers, in one mode. */
export interface UsbFunction {
  /** Takes bytes from the OUT endpoint. One transfer may come in several pieces. */
  receive(bytes: Uint8Array): void;
  /** Answers a control request, or refuses it with `undefined`. */
  control(setup: UsbControlSetup): Uint8Array | undefined;
}

/** The device's side of its two bulk endpoints. */
export class Endpoints {
  readonly #halted = new Set<'in' | 'out'>();
  readonly #changed = new Subject<void>();
  #transfers: Uint8Array[] = [];

  /** Queues one transfer for the host to read. */
  send(bytes: Uint8Array): void {
    this.#transfers.push(bytes);
    this.#changed.next();
  }

  discard(): void {
    this.#transfers = [];
  }

  halt(direction: 'in' | 'out'): void {
    this.#halted.add(direction);
    this.#changed.next();
  }

  clearHalt(direction: 'in' | 'out'): void {
    this.#halted.delete(direction);
  }

  isHalted(direction: 'in' | 'out'): boolean {
    return this.#halted.has(direction);
  }

  /** The host's next read. It ends where a transfer does, as a short packet would end it. */
  read$(length: number): Observable<Uint8Array | 'stall'> {
    const ready = (): boolean => this.isHalted('in') || this.#transfers.length > 0;
    return defer(() => (ready() ? [undefined] : this.#changed.pipe(filter(ready)))).pipe(
      first(),
      map(() => (this.isHalted('in') ? 'stall' : this.#take(length))),
    );
  }

  #take(length: number): Uint8Array {
    const transfer = this.#transfers.shift() ?? new Uint8Array();
    if (transfer.length > length) this.#transfers.unshift(transfer.subarray(length));
    return transfer.slice(0, length);
  }
}
