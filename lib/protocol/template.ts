import { equalBytes, isBlank } from './bytes.js';

/** The R301T's. Siblings use 512, 640, 768, 810 and 1536. */
export const USUAL_TEMPLATE_BYTES = 496;
export const MIN_TEMPLATE_BYTES = 256;
export const MAX_TEMPLATE_BYTES = 4096;

/** Whether two templates are the same, leaving aside the padding that a module or a tool put after the shorter. */
export function sameTemplate(a: Uint8Array, b: Uint8Array): boolean {
  const [short, long] = a.length <= b.length ? [a, b] : [b, a];
  return equalBytes(short, long.subarray(0, short.length)) && isBlank(long.subarray(short.length));
}
