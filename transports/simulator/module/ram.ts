import { glassSizeOf, type SimulatorModel } from '../model.js';
import { unpackPicture, type Picture } from '../prints/picture.js';
import type { Press } from '../prints/press.js';
import type { SimulatorLight } from './commands/light.js';
import type { Download } from './download.js';

/** What a module loses when it restarts. */
export class Ram {
  /** The image buffer, and the press that it shows, or else the picture as it was downloaded. */
  image: { readonly picture: Picture; readonly valid: boolean; readonly press?: Press; readonly sent?: Picture };
  download: Download | undefined;
  /** Whether a download has ended since the last command. */
  downloaded = false;
  /** Whether a finger has been scanned since the last download. */
  scanned = false;
  verified = false;
  /** Whether the last Match or Search found the finger. */
  matched = false;
  /** Whether GenImg has run since a feature buffer was last filled. */
  polledSinceFill = false;
  /** The press that the last Search was for. */
  searched: Press | undefined;
  light: SimulatorLight = { effect: 'off', color: undefined };
  /** From how many presses RegModel made a template. */
  readonly presses = new WeakMap<Uint8Array, number>();
  readonly #buffers = new Map<number, Uint8Array>();
  readonly #bufferCount: number;
  readonly #zeros: Uint8Array;

  /** `baudRate` is the one in use, which on some models is not yet the stored one. */
  constructor(
    model: SimulatorModel,
    public baudRate: number,
  ) {
    this.image = { picture: unpackPicture(new Uint8Array(), 8, glassSizeOf(model)), valid: false };
    this.#bufferCount = model.buffers;
    this.#zeros = new Uint8Array(model.templateSize);
  }

  /** A feature buffer. A number that the model has no buffer for means the second. */
  buffer(id: number): Uint8Array {
    return this.#buffers.get(this.#known(id)) ?? this.#zeros;
  }

  fill(id: number, template: Uint8Array): void {
    this.#buffers.set(this.#known(id), template);
    this.polledSinceFill = false;
  }

  /** What RegModel combines: the first two buffers, and any other that was filled since it last succeeded. */
  toCombine(): Uint8Array[] {
    const others = [...this.#buffers].filter(([id]) => id > 2).map(([, template]) => template);
    return [this.buffer(1), this.buffer(2), ...others];
  }

  keepCombined(template: Uint8Array): void {
    this.#buffers.clear();
    this.fill(1, template);
    this.fill(2, template);
  }

  #known(id: number): number {
    return id >= 1 && id <= this.#bufferCount ? id : 2;
  }
}
