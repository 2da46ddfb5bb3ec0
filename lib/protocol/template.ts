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

/** Whether a module with templates of `size` bytes can take this one: only an R301T's padding to 512 may be missing. */
export function fitsSize(template: Uint8Array, size: number): boolean {
  if (size <= template.length) return isBlank(template.subarray(size));
  return template.length === USUAL_TEMPLATE_BYTES && size === 512;
}
