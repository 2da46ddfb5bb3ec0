import { USUAL_TEMPLATE_BYTES } from '../protocol/template.js';
import { isBase64 } from './base64.js';
import { refuse, type Parsed } from './refusal.js';

/** About how many bytes a text spells out, in any notation. Ordinary words count for nothing. */
export function bytesIn(text: string): number {
  let bytes = 0;
  for (const [word] of text.matchAll(/[\w+/-]{32,}|[\da-z]+/gi)) {
    if (/^(0x)?[\da-f]{1,3}(u8|[ul])?$|^x[\da-f]{2}.{0,28}$/i.test(word)) bytes += 1;
    else if (word.length >= 32 && isBase64(word)) bytes += (word.length * 3) / 4;
    else if (word.length >= 32 || /^[\da-f]+.?[\da-f]+$/i.test(word))
      bytes += word.replace(/[^\da-f]/gi, '').length / 2;
  }
  return bytes;
}

/** Whether two or more of these sizes are each a whole template. Tools also print one in parts of 256 bytes. */
export function areSeveral(sizes: readonly number[]): boolean {
  return sizes.filter((size) => size >= USUAL_TEMPLATE_BYTES).length > 1;
}

export function severalTemplates(): Parsed<never> {
  return refuse(
    'The file holds more than one template, or one in several long parts.',
    'Keep each template in a file of its own, as one list, string or block.',
  );
}
