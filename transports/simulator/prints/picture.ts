/** The size of a module's images, in pixels. */
export interface Size {
  readonly width: number;
  readonly height: number;
}

/** A grey image whose pixels are worked out when asked for. Finding features reads under 2% of them. */
export interface Picture extends Size {
  /** 0 is black and 255 is white. */
  grey(x: number, y: number): number;
}

/** A picture at another size, by the nearest pixel. */
export function resize(picture: Picture, { width, height }: Size): Picture {
  if (width === picture.width && height === picture.height) return picture;
  const [across, down] = [picture.width / width, picture.height / height];
  return { width, height, grey: (x, y) => picture.grey(Math.floor(x * across), Math.floor(y * down)) };
}

/** The bytes from `start` up to `end` of a picture in a transfer. At 4 bits, the high nibble is the left pixel. */
export function packPicture(picture: Picture, depth: 4 | 8, start: number, end: number): Uint8Array {
  const pixel = (i: number): number => picture.grey(i % picture.width, Math.floor(i / picture.width));
  const pair = (i: number): number => (pixel(2 * i) & 0xf0) | (pixel(2 * i + 1) >> 4);
  const byte = depth === 8 ? pixel : pair;
  return new Uint8Array(end - start).map((_, i) => byte(start + i));
}

/** The picture that a transfer holds. What is missing from it is black. */
export function unpackPicture(bytes: Uint8Array, depth: 4 | 8, { width, height }: Size): Picture {
  const pixel = (i: number): number => bytes[i] ?? 0;
  const nibble = (i: number): number => 17 * (i % 2 === 0 ? pixel(i / 2) >> 4 : pixel((i - 1) / 2) & 0x0f);
  const read = depth === 8 ? pixel : nibble;
  return { width, height, grey: (x, y) => read(y * width + x) };
}
