import { concatBytes } from '../../lib/protocol/bytes.js';

/** One read of a transfer's data, of at most `length` bytes. */
export type Read = (length: number) => Promise<Uint8Array>;

/** How `mass-storage` or `control-bulk` frames each transfer. */
export interface Wrapping {
  /** In how many transfers vendors' SDKs write an image. */
  readonly imageWriteParts: number;
  sendCommand(packet: Uint8Array): Promise<void>;
  sendData(data: Uint8Array, parts: number): Promise<void>;
  /** Reads a reply or a template, in one transfer that the module may cut short. A reply brings its own, patient read. */
  receive(length: number, read?: Read): Promise<Uint8Array>;
  /** Reads an image. It comes back short only if the module ends it. */
  receiveAll(length: number, parts: number): Promise<Uint8Array>;
  /** Empties the IN endpoint, in a mode where no reset does. Resolves to the last USB packet, if there was any. */
  drain?(): Promise<Uint8Array | undefined>;
  /** Makes the module ready for a command after a fault. */
  recover(): Promise<void>;
}

/** Reads on, at most `most` bytes at a time, until `length` have come or a read is empty. */
export async function fill(length: number, most: number, read: Read): Promise<Uint8Array> {
  const pieces: Uint8Array[] = [];
  for (let missing = length; missing > 0;) {
    const piece = await read(Math.min(most, missing));
    if (piece.length === 0) break;
    pieces.push(piece);
    missing -= piece.length;
  }
  return concatBytes(pieces);
}
