import { equalBytes, isBlank } from './bytes.js';
import { byteArray, rule } from './check.js';

/** The R301T's. Siblings use 512, 640, 768, 810 and 1536. */
export const USUAL_TEMPLATE_BYTES = 496;
export const MIN_TEMPLATE_BYTES = 256;
export const MAX_TEMPLATE_BYTES = 4096;

const TemplateBytes = byteArray(MIN_TEMPLATE_BYTES, MAX_TEMPLATE_BYTES);
export const Template = rule(
  `${TemplateBytes.name} that is not blank`,
  (value): value is Uint8Array => TemplateBytes.is(value) && !isBlank(value),
);

/** Whether what was read from a module is `template`, over its own length and leaving aside any padding at its end. */
export function holdsTemplate(read: Uint8Array, template: Uint8Array): boolean {
  const length = Math.min(read.length, template.length);
  return equalBytes(read.subarray(0, length), template.subarray(0, length)) && isBlank(template.subarray(length));
}

/** A template without the `00` and `FF` bytes at its end, with which modules pad. */
export function unpadded(template: Uint8Array): Uint8Array {
  return template.subarray(0, template.findLastIndex((byte) => byte !== 0x00 && byte !== 0xff) + 1);
}

/** What a module alters in a template is under one byte in this many. */
export const ALTERED_ONE_IN = 8;

/** In how many bytes `read` differs from a template, or `Infinity` if in too many for it to be an altered copy. */
export function alterations(read: Uint8Array, template: Uint8Array): number {
  const limit = unpadded(read).length / ALTERED_ONE_IN;
  // Padding may have made either the longer.
  const length = Math.min(read.length, template.length);
  let count = 0;
  for (let i = 0; i < length && count < limit; i++) if (read[i] !== template[i]) count++;
  return count < limit ? count : Infinity;
}

/** Whether `read` may be an altered copy of a template. Only the module can say whether it is. */
export function isNear(read: Uint8Array, template: Uint8Array): boolean {
  return alterations(read, template) < Infinity;
}

/** Whether a module with templates of `size` bytes can take this one: only an R301T's padding to 512 may be missing. */
export function fitsSize(template: Uint8Array, size: number): boolean {
  if (size <= template.length) return isBlank(template.subarray(size));
  return template.length === USUAL_TEMPLATE_BYTES && size === 512;
}
