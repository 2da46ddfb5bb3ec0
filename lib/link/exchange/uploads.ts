import { concatBytes, equalBytes } from '../../protocol/bytes.js';
import type { CommandTraits } from '../../protocol/command.js';
import { imageLengths, USUAL_IMAGE_SIZES, type ImageDepth } from '../../protocol/image.js';
import { MAX_TRANSFER_BYTES } from '../../protocol/layout.js';
import type { Model } from '../../protocol/model.js';
import { SMALLEST_PACKET } from '../../protocol/packet.js';
import { MAX_TEMPLATE_BYTES, MIN_TEMPLATE_BYTES, USUAL_TEMPLATE_BYTES } from '../../protocol/template.js';
import type { Answered } from './reception.js';

type Content = NonNullable<CommandTraits['upload']>;
type Upload = Pick<Answered, 'parts' | 'ended' | 'damagedData'>;

/**
 * Tells a whole upload from a broken one, for one connection. Data packets carry no sequence number, so only the
 * length and a second read can show that one is missing.
 */
export class Uploads {
  /** Whether the last upload was given up among damaged packets, so that more of those may be the rest of it. */
  mayGoOn = false;
  readonly #lengths: Partial<Record<Content, number>> = {};
  #longestImage = 0;
  #faulty = false;
  readonly #knownShapes: Set<string>;
  /** The lengths of image that one read is enough for. */
  readonly #likelyImages: readonly number[];

  constructor(
    private readonly depth: ImageDepth,
    private readonly model: Model,
  ) {
    this.#knownShapes = new Set([String(this.expectedTemplate)]);
    this.#likelyImages = imageLengths(depth, [...USUAL_IMAGE_SIZES, ...(model.imageSize ? [model.imageSize] : [])]);
  }

  /** The bytes that the next template will probably have. */
  get expectedTemplate(): number {
    return this.#lengths.template ?? this.model.templateSize ?? USUAL_TEMPLATE_BYTES;
  }

  /** Whether anything has gone wrong on this connection. */
  get poorLine(): boolean {
    return this.#faulty;
  }

  lineFault(): void {
    this.#faulty = true;
  }

  /** The length that this module has shown to be its own. */
  lengthOf(content: Content): number | undefined {
    return this.#lengths[content];
  }

  /** `earlier` holds the reads of the same content that were `unproven`. */
  judge(content: Content, upload: Upload, earlier: readonly Uint8Array[]): 'whole' | 'unproven' | 'broken' {
    const data = concatBytes(upload.parts);
    this.mayGoOn = upload.damagedData && !upload.ended;
    if (content === 'image') this.#longestImage = Math.max(this.#longestImage, data.length);
    if (!this.#isPossible(content, data.length, upload)) return 'broken';

    // Padding repeats honestly, and is believed once two equal reads have shown that this module's templates have it.
    const repeats = repeatsIn(upload);
    const shape = [data.length, ...repeats.map(({ index }) => index)].join();
    const likely = upload.ended && (content !== 'image' || this.#likelyImages.includes(data.length));
    const complete =
      content === 'template' ? this.#knownShapes.has(shape) : likely || data.length === this.#lengths[content];
    // On a poor line any repeat may be a doubled packet that makes up for a lost one.
    const mayHideLoss = content !== 'bytes' && repeats.some(({ part }) => this.poorLine || !isUniform(part));
    const known = complete && !mayHideLoss;
    if (!complete && upload.damagedData) return 'broken';
    // A wrong size would cut every template short, and with padding two reads can lose different packets and agree.
    const needed = content === 'template' && !this.#knownShapes.has(String(data.length)) ? 2 : known ? 0 : 1;
    if (earlier.filter((read) => equalBytes(read, data)).length < needed) return 'unproven';

    if (content === 'template') this.#knownShapes.add(shape).add(String(data.length));
    if (content !== 'bytes') this.#lengths[content] = data.length;
    return 'whole';
  }

  /** Whether nothing in a broken upload points to the line: no damage, and no length that lost packets would leave. */
  looksClean(content: Content, { parts, ended, damagedData }: Upload): boolean {
    const missing = this.expectedTemplate - parts.reduce((sum, { length }) => sum + length, 0);
    return (
      !damagedData &&
      (parts.length === 0 || (ended && (content !== 'template' || missing <= 0 || missing % SMALLEST_PACKET !== 0)))
    );
  }

  #isPossible(content: Content, length: number, { ended, damagedData }: Upload): boolean {
    if (content === 'bytes') return length > 0 && length <= MAX_TRANSFER_BYTES && !damagedData;
    // An image that stalls may by chance have the length of a smaller one. No fault makes a read twice too long.
    if (content === 'image' && !ended && length < (this.#lengths.image ?? this.#longestImage / 2)) return false;
    if (content === 'image') return [...this.#likelyImages, ...imageLengths(this.depth)].includes(length);
    if (length === this.expectedTemplate) return true;
    if (length < (ended ? MIN_TEMPLATE_BYTES : USUAL_TEMPLATE_BYTES) || length > MAX_TEMPLATE_BYTES) return false;
    const offByPackets = (whole: number): boolean => length !== whole && (length - whole) % SMALLEST_PACKET === 0;
    const established = this.#lengths.template ?? 0;
    return !offByPackets(USUAL_TEMPLATE_BYTES) && !(length < established && offByPackets(established));
  }
}

/** Where a packet is the same as the one before it. One lost packet and one doubled leave the length right. */
function repeatsIn({ parts }: Upload): { index: number; part: Uint8Array }[] {
  return parts.flatMap((part, index) =>
    index > 0 && equalBytes(part, parts[index - 1] ?? part) ? [{ index, part }] : [],
  );
}

/** Padding, or bare glass. */
function isUniform(part: Uint8Array): boolean {
  return part.every((byte) => byte === part[0]);
}
