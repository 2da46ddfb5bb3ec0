import { concatBytes, equalBytes } from '../protocol/bytes.js';
import type { CommandTraits } from '../protocol/command.js';
import { imageLengths, type ImageDepth } from '../protocol/image.js';
import { MAX_TRANSFER_BYTES } from '../protocol/layout.js';
import { SMALLEST_PACKET } from '../protocol/packet.js';
import { MAX_TEMPLATE_BYTES, MIN_TEMPLATE_BYTES, USUAL_TEMPLATE_BYTES } from '../protocol/template.js';
import type { Reception } from './reception.js';

type Content = NonNullable<CommandTraits['upload']>;
type Upload = Pick<Reception, 'parts' | 'ended' | 'damagedData'>;

/**
 * Tells a whole upload from a broken one, for one connection. Data packets carry no sequence number, so only the
 * length and a second read can show that one is missing.
 */
export class Uploads {
  private readonly lengths: Partial<Record<Content, number>> = {};
  private faulty = false;
  private readonly knownShapes = new Set([String(USUAL_TEMPLATE_BYTES)]);

  constructor(private readonly depth: ImageDepth) {}

  /** Whether anything has gone wrong on this connection. */
  get poorLine(): boolean {
    return this.faulty;
  }

  lineFault(): void {
    this.faulty = true;
  }

  /** The length that this module has shown to be its own. */
  lengthOf(content: Content): number | undefined {
    return this.lengths[content];
  }

  /** `earlier` holds the reads of the same content that were `unproven`. */
  judge(content: Content, upload: Upload, earlier: readonly Uint8Array[]): 'whole' | 'unproven' | 'broken' {
    const data = concatBytes(upload.parts);
    if (!this.isPossible(content, data.length, upload)) return 'broken';

    // Padding repeats honestly, and is believed once two equal reads have shown that this module's templates have it.
    const repeats = repeatsIn(upload);
    const shape = [data.length, ...repeats.map(({ index }) => index)].join();
    const complete =
      content === 'template' ? this.knownShapes.has(shape) : upload.ended || data.length === this.lengths[content];
    // On a poor line any repeat may be a doubled packet that makes up for a lost one.
    const mayHideLoss = content !== 'bytes' && repeats.some(({ part }) => this.poorLine || !isUniform(part));
    const known = complete && !mayHideLoss;
    if (!complete && upload.damagedData) return 'broken';
    // A wrong size would cut every template short, and with padding two reads can lose different packets and agree.
    const needed = content === 'template' && !this.knownShapes.has(String(data.length)) ? 2 : known ? 0 : 1;
    if (earlier.filter((read) => equalBytes(read, data)).length < needed) return 'unproven';

    if (content === 'template') this.knownShapes.add(shape).add(String(data.length));
    if (content !== 'bytes') this.lengths[content] = data.length;
    return 'whole';
  }

  private isPossible(content: Content, length: number, { ended, damagedData }: Upload): boolean {
    if (content === 'bytes') return length > 0 && length <= MAX_TRANSFER_BYTES && !damagedData;
    if (content === 'image') return imageLengths(this.depth).includes(length);
    if (length < (ended ? MIN_TEMPLATE_BYTES : USUAL_TEMPLATE_BYTES) || length > MAX_TEMPLATE_BYTES) return false;
    const offByPackets = (whole: number): boolean => length !== whole && (length - whole) % SMALLEST_PACKET === 0;
    const established = this.lengths.template ?? 0;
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
