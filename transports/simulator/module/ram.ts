import { imageSizeOf, type SimulatorModel } from '../model.js';
import { unpackPicture, type Picture } from '../prints/picture.js';
import type { Press } from '../prints/press.js';
import type { Download } from './download.js';

/** What a module loses when it restarts. */
export class Ram {
  /** The image buffer, and the press that it shows unless it was downloaded. */
  image: { readonly picture: Picture; readonly valid: boolean; readonly press?: Press };
  download: Download | undefined;
  /** Whether a download has ended since the last command. */
  downloaded = false;
  verified = false;
  /** Whether the last Match or Search found the finger. */
  matched = false;
  /** Whether GenImg has run since a feature buffer was last filled. */
  polledSinceFill = false;
  /** The press that the last Search was for. */
  searched: Press | undefined;
  #first: Uint8Array;
  #second: Uint8Array;

  /** `baudRate` is the one in use, which on some models is not yet the stored one. */
  constructor(
    model: SimulatorModel,
    public baudRate: number,
  ) {
    this.image = { picture: unpackPicture(new Uint8Array(), 8, imageSizeOf(model)), valid: false };
    this.#first = this.#second = new Uint8Array(model.templateSize);
  }

  /** A feature buffer. Every number but 1 means the second. */
  buffer(id: number): Uint8Array {
    return id === 1 ? this.#first : this.#second;
  }

  fill(id: number, template: Uint8Array): void {
    if (id === 1) this.#first = template;
    else this.#second = template;
    this.polledSinceFill = false;
  }
}
