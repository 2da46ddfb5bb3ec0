import { noop } from 'rxjs';
import type { UsbControlSetup, UsbDevice, UsbTransferResult } from '../common/usb-device.js';
import { classify, Fault, isFault } from './fault.js';
import type { Layout } from './layout.js';

/** Vendors' SDKs wait 3 to 10 s. Long transfers get more, for their length. */
const TRANSFER_MS = 3000;
const SLOWEST_BYTES_PER_MS = 10;
/** How much longer than its timeout a transfer may take before we conclude that the device ignores timeouts. */
const GRACE_MS = 250;

type Operation = 'in' | 'out' | 'control in' | 'control out' | 'clear';

/** A device's endpoints. Every transfer ends in bounded time, and fails with a `Fault` unless the device is lost. */
export class Pipes {
  readonly #device: UsbDevice;
  readonly #layout: Layout;
  /** A read cannot be cancelled. One that outlives its wait would swallow the next bytes, so the next read adopts it. */
  #pendingRead: Promise<UsbTransferResult> | undefined;
  /** The operations whose last try ended in a bus fault. Each counts alone, since writes may work while no read does. */
  readonly #faulted = new Set<Operation>();

  constructor(device: UsbDevice, layout: Layout) {
    this.#device = device;
    this.#layout = layout;
  }

  get packetSize(): number {
    return this.#layout.in.packetSize;
  }

  /** Reads up to `length` bytes. A timeout loses whatever had arrived. */
  async read(length: number, ms = timeFor(length)): Promise<Uint8Array> {
    const { data } = await this.#transfer('in', ms, () => {
      this.#pendingRead ??= this.#device.transferIn(this.#layout.in.endpointNumber, length, ms).finally(() => {
        this.#pendingRead = undefined;
      });
      return this.#pendingRead;
    });
    return data ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength).slice(0, length) : new Uint8Array();
  }

  /**
   * Reads up to `length` bytes whenever they come, and stops waiting once `patient` says so. It asks that every
   * `sliceMs`, which is safe for a single USB packet, since no timeout can cut one in half.
   */
  async wait(length: number, sliceMs: number, patient: () => boolean): Promise<Uint8Array> {
    if (length > this.packetSize) return this.read(length);
    for (;;) {
      const began = performance.now();
      try {
        return await this.read(length, sliceMs);
      } catch (error) {
        if (!isFault(error, 'timeout') || !patient()) throw error;
      }
      // A device that gives up at once must not starve the event loop.
      if (performance.now() - began < 1) await breathe();
    }
  }

  async write(bytes: Uint8Array): Promise<void> {
    const ms = timeFor(bytes.length);
    const { endpointNumber } = this.#layout.out;
    const { bytesWritten } = await this.#transfer('out', ms, () =>
      this.#device.transferOut(endpointNumber, bytes.slice(), ms),
    );
    if (bytesWritten !== undefined && bytesWritten < bytes.length) throw new Fault('garbled');
  }

  async controlIn(setup: UsbControlSetup, length: number): Promise<void> {
    await this.#transfer('control in', TRANSFER_MS, () => this.#device.controlTransferIn(setup, length, TRANSFER_MS));
  }

  /** The `usb` package throws if the data is left out. */
  async controlOut(setup: UsbControlSetup): Promise<void> {
    await this.#transfer('control out', TRANSFER_MS, () =>
      this.#device.controlTransferOut(setup, new Uint8Array(), TRANSFER_MS),
    );
  }

  async clearHalt(direction: 'in' | 'out'): Promise<void> {
    const { endpointNumber } = this.#layout[direction];
    await this.#transfer('clear', TRANSFER_MS, () =>
      this.#device.clearHalt(direction, endpointNumber).then(() => ({})),
    );
  }

  /** Waits for a read that was left behind, since the `usb` package cannot close a device meanwhile. */
  async settle(): Promise<void> {
    const read = this.#pendingRead;
    if (read !== undefined) await finish(0, () => read).catch(noop);
  }

  /** Noise and an unplug give the same bus fault. Only an unplug gives it again at the next try. */
  async #transfer(
    operation: Operation,
    ms: number,
    start: () => Promise<UsbTransferResult>,
  ): Promise<UsbTransferResult> {
    const faultedBefore = this.#faulted.delete(operation);
    try {
      return await finish(ms, start);
    } catch (error) {
      if (!isFault(error, 'bus')) throw error;
      this.#faulted.add(operation);
      throw faultedBefore ? new Error('two USB transfers in a row failed', { cause: error }) : error;
    }
  }
}

export function breathe(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, 1));
}

function timeFor(length: number): number {
  return TRANSFER_MS + Math.floor(length / SLOWEST_BYTES_PER_MS);
}

/** The `usb` package rejects on a stall or a timeout. WebUSB reports the one as a status and does not know the other. */
async function finish(ms: number, transfer: () => Promise<UsbTransferResult>): Promise<UsbTransferResult> {
  let timer: NodeJS.Timeout | undefined;
  const overdue = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Fault('timeout')), ms + GRACE_MS);
  });
  try {
    const result = await Promise.race([transfer(), overdue]);
    if (result.status === 'stall') throw new Fault('stall');
    if (result.status === 'babble') throw new Fault('garbled');
    return result;
  } catch (error) {
    throw classify(error);
  } finally {
    clearTimeout(timer);
  }
}
