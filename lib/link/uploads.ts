import { concatBytes, equalBytes } from '../protocol/bytes.js';
import type { CommandTraits } from '../protocol/command.js';
import { imageLengths, type ImageDepth } from '../protocol/image.js';
import { MAX_TRANSFER_BYTES } from '../protocol/layout.js';
import { MAX_TEMPLATE_BYTES, MIN_TEMPLATE_BYTES, USUAL_TEMPLATE_BYTES } from '../protocol/template.js';
import type { Hearing } from './hearing.js';

type Content = NonNullable<CommandTraits['upload']>;
type Upload = Pick<Hearing, 'parts' | 'ended' | 'damagedData'>;

/** Every packet size is a multiple of this. */
const SMALLEST_PACKET = 32;

/**
 * Tells a whole upload from a broken one, for one connection. Data packets carry no sequence number, so only the
 * length and a second read can show that one is missing.
 */
export class Uploads {
  /** The lengths that this module has shown to be its own. */
  readonly lengths: Partial<Record<Content, number>> = {};
  private readonly knownShapes = new Set([String(USUAL_TEMPLATE_BYTES)]);

  constructor(private readonly depth: ImageDepth) {}

  /** `earlier` holds the reads of the same content that were `unproven`. */
  judge(content: Content, upload: Upload, earlier: readonly Uint8Array[]): 'whole' | 'unproven' | 'broken' {
    const data = concatBytes(upload.parts);
    if (!this.isPossible(content, data.length, upload)) return 'broken';

    const shape = shapeOf(upload);
    const known =
      content === 'template' ? this.knownShapes.has(shape) : upload.ended || data.length === this.lengths[content];
    if (!known && upload.damagedData) return 'broken';
    if (!known && !earlier.some((read) => equalBytes(read, data))) return 'unproven';

    if (content === 'template') this.knownShapes.add(shape);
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

/**
 * The length, and which packets repeat the one before. One lost packet and one doubled leave the length right, so a
 * repeat is believed only once two equal reads have shown that this module's templates have it.
 */
function shapeOf({ parts }: Upload): string {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const repeats = parts.flatMap((part, i) => (i > 0 && equalBytes(part, parts[i - 1] ?? part) ? [i] : []));
  return [length, ...repeats].join();
}
