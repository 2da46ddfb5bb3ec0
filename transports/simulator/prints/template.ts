import { viewOf } from '../../../lib/protocol/bytes.js';
import { rule } from '../../../lib/protocol/check.js';
import type { SimulatorModel } from '../model.js';
import { Random } from '../random.js';
import { FEATURE_WORDS, featuresOf, type Features } from './features.js';
import type { Size } from './picture.js';
import { pictureOf } from './press.js';

/** What a template holds. */
export interface Print {
  readonly features: Features;
  /** Whose finger it came from, for the simulator's own record. Matching never reads it. */
  readonly finger: string | undefined;
}

const LONGEST_NAME = 64;

export const fingerName = rule(
  `a name of 1 to ${LONGEST_NAME} characters`,
  (value): value is string => typeof value === 'string' && value.length >= 1 && value.length <= LONGEST_NAME,
);

/*
 * A template is the features, then a body: its own length, the name's length, a seal, the name, and zeros.
 * The body is masked with numbers drawn from the features, so no part looks like padding and any wrong byte shows.
 */
const BODY = 4 * FEATURE_WORDS;
const NAME = 8;
const UPDATED_BYTES = 12;

/** Search reads the whole library, so each template is decoded once. Nothing changes one in place. */
const decoded = new WeakMap<Uint8Array, Print | undefined>();

type Layout = Pick<SimulatorModel, 'templateSize' | 'stampsTemplates' | 'updatesTemplates' | 'spareBytes'>;

export function encodeTemplate(print: Print, layout: Layout): Uint8Array {
  const { templateSize, stampsTemplates, updatesTemplates, spareBytes } = layout;
  const { features, finger = '' } = print;
  const size = templateSize - (stampsTemplates || updatesTemplates ? spareBytes : 0);
  const template = new Uint8Array(templateSize);
  const [head, body] = [viewOf(template), viewOf(template.subarray(BODY))];
  features.forEach((word, i) => head.setUint32(4 * i, word));
  body.setUint16(0, size);
  body.setUint16(2, finger.length);
  body.setUint32(4, seal(size, finger));
  for (let i = 0; i < finger.length; i++) body.setUint16(NAME + 2 * i, finger.charCodeAt(i));
  template.set(mask(template.subarray(BODY, size), features), BODY);
  decoded.set(template, print);
  return template;
}

/** A copy with a slot's number in its spare bytes. */
export function stamped(template: Uint8Array, slot: number, { spareBytes }: Layout): Uint8Array {
  const copy = template.slice().fill(slot + 1, -spareBytes);
  viewOf(copy).setUint32(copy.length - 4, slot + 1);
  return copy;
}

/** A copy with a few of its spare bytes changed. */
export function updated(template: Uint8Array, random: Random, { spareBytes }: Layout): Uint8Array {
  const copy = template.slice();
  for (let i = 0; i < UPDATED_BYTES; i++) copy[copy.length - random.integer(1, spareBytes)] = random.integer(1, 254);
  return copy;
}

/** The print in a template, unless it is blank, cut short or damaged. Padding after it does no harm. */
export function decodeTemplate(template: Uint8Array): Print | undefined {
  if (!decoded.has(template)) decoded.set(template, parse(template));
  return decoded.get(template);
}

/** The template of one good press, the same on every simulator. */
export function templateOf(finger: string, image: Size, layout: Layout): Uint8Array {
  const features = featuresOf(pictureOf({ finger, quality: 'good', seed: 0 }, image));
  if (typeof features === 'string') throw new Error(`A good press of ${finger} came out ${features}.`);
  return encodeTemplate({ features, finger }, layout);
}

function parse(template: Uint8Array): Print | undefined {
  const head = viewOf(template);
  const features = new Uint32Array(FEATURE_WORDS).map((_, i) => head.getUint32(4 * i));
  const bytes = mask(template.subarray(BODY), features);
  const body = viewOf(bytes);
  const [end, length] = [body.getUint16(0) - BODY, body.getUint16(2)];
  const zeros = NAME + 2 * length;
  if (end <= zeros || end > bytes.length || bytes.subarray(zeros, end).some((byte) => byte !== 0)) return undefined;
  const finger = String.fromCharCode(...Array.from({ length }, (_, i) => body.getUint16(NAME + 2 * i)));
  if (body.getUint32(4) !== seal(BODY + end, finger)) return undefined;
  return { features, finger: finger === '' ? undefined : finger };
}

function seal(size: number, finger: string): number {
  return new Random(`${size} ${finger}`).word();
}

function mask(bytes: Uint8Array, features: Features): Uint8Array {
  const random = new Random(features);
  return bytes.map((byte) => byte ^ random.word());
}
