import * as E from '#either';
import type { Either } from 'fp-ts/lib/Either.js';
import { isBlank, viewOf } from '../protocol/bytes.js';
import type { SensorError } from '../protocol/error.js';
import { MAX_TEMPLATE_BYTES, MIN_TEMPLATE_BYTES, USUAL_TEMPLATE_BYTES } from '../protocol/template.js';
import { BACKUP_FORMAT, formatOf, ownFormatOf } from './kind.js';
import { checkFileSize, refuse, type Parsed } from './refusal.js';
import { readTemplateText } from './template-text.js';
import { decodeText, isText } from './text.js';

const HI_LINK_MAGIC = [0x48, 0x4c, 0x4b, 0x01];
const HI_LINK_HEADER_BYTES = 8;
const PACKET_HEADER = [0xef, 0x01, 0xff, 0xff, 0xff, 0xff];
const PACKET_HEADER_AS_TEXT = /ef\W*(0x)?0?1(\W*(0x)?ff){4}|\b239\W+1(\W+255){4}/i;
const EXPORT_AGAIN = 'Export the template again, for instance with `r301t export`.';

/**
 * Reads a template of 256 to 4096 bytes from a file, telling its form by content: raw bytes, a Hi-Link `.fp` file, a
 * dump, Base64, or one list or string in code or JSON. What is ambiguous, blank or no template gives `invalid-file`.
 */
export function parseTemplate(file: Uint8Array | string): Either<SensorError, Uint8Array> {
  // The kind goes ahead of the limit on size, which a backup may pass.
  return otherKind(file, 'is') ?? E.flatMap(E.flatMap(checkFileSize(file, 'template'), readBytes), checkTemplate);
}

function otherKind(file: Uint8Array | string, verb: 'is' | 'holds'): Parsed<never> | undefined {
  const format = formatOf(file);
  if (format) {
    const hint = format.isImage ? '`r301t identify --image` searches with an image.' : (format.hint ?? EXPORT_AGAIN);
    return refuse(`The file ${verb} ${format.name}, not a template.`, hint);
  }
  const own = ownFormatOf(file);
  if (own === undefined) return undefined;
  return own === BACKUP_FORMAT
    ? refuse(`The file ${verb} a backup, not a template.`, '`r301t restore` reads a backup.')
    : refuse(`The file ${verb} a simulator's flash, not a template.`, EXPORT_AGAIN);
}

function readBytes(file: Uint8Array | string): Parsed<Uint8Array> {
  if (typeof file !== 'string') {
    if (holdsAt(file, HI_LINK_MAGIC, 0)) return readHiLink(file);
    if (!isText(file)) return E.right(Uint8Array.from(file));
  }
  const text = decodeText(file);
  const bytes = readTemplateText(text);
  // A log of packets seldom parses, and "a packet dump" helps more than the line at which it stopped.
  if (E.isLeft(bytes)) return PACKET_HEADER_AS_TEXT.test(text) ? packetDump() : bytes;
  return otherKind(bytes.right, 'holds') ?? bytes;
}

function readHiLink(file: Uint8Array): Parsed<Uint8Array> {
  if (file.length < HI_LINK_HEADER_BYTES) return refuse('The Hi-Link .fp file ends inside its header.');
  const declared = viewOf(file).getUint16(6);
  const data = Uint8Array.from(file.subarray(HI_LINK_HEADER_BYTES));
  return data.length === declared
    ? E.right(data)
    : refuse(`The Hi-Link .fp file declares ${declared} bytes but holds ${data.length}.`);
}

function checkTemplate(bytes: Uint8Array): Parsed<Uint8Array> {
  if (bytes.length === 0) return refuse('The file is empty: it holds no template bytes.', EXPORT_AGAIN);
  if (bytes.some((_, i) => holdsAt(bytes, PACKET_HEADER, i))) return packetDump();
  if (bytes.length < MIN_TEMPLATE_BYTES || bytes.length > MAX_TEMPLATE_BYTES) {
    return refuse(
      `The file holds ${bytes.length} ${bytes.length === 1 ? 'byte' : 'bytes'}, which is not the size of a template.`,
      `An R301T's has ${USUAL_TEMPLATE_BYTES} bytes, and others ${MIN_TEMPLATE_BYTES} to ${MAX_TEMPLATE_BYTES}. ${EXPORT_AGAIN}`,
    );
  }
  return isBlank(bytes) ? refuse('The template is blank: every byte is 00 or FF.', EXPORT_AGAIN) : E.right(bytes);
}

function packetDump(): Parsed<never> {
  return refuse('The file is a packet dump, not a template: it holds the packet header EF01FFFFFFFF.', EXPORT_AGAIN);
}

function holdsAt(bytes: Uint8Array, pattern: readonly number[], offset: number): boolean {
  return pattern.every((byte, i) => bytes[offset + i] === byte);
}
