import type { Picture } from './picture.js';

/** One bit for each of 512 spots around the middle of the finger: whether a ridge passes through it. */
export type Features = Uint32Array;

export const FEATURE_WORDS = 16;

const SPOTS = Array.from({ length: 32 * FEATURE_WORDS }, (_, i) => {
  const radius = Math.sqrt((i + 0.5) / (32 * FEATURE_WORDS));
  return { x: Math.round(64 * radius * Math.cos(2.39996 * i)), y: Math.round(74 * radius * Math.sin(2.39996 * i)) };
});

/** Levels of grey, out of 16. Only those are read, so an image keeps its features on a serial line. */
const GLASS = 15;
const DARKEST_VALLEY = 9;
const LEAST_CONTRAST = 2;

/** By security level, the most bits in which two prints of one finger may differ. Strangers differ in about 256. */
const TOLERANCE = [120, 102, 84, 64, 44];

/** The features of an image, or why it has none. */
export function featuresOf(picture: Picture): Features | 'blank' | 'smudged' {
  const level = (x: number, y: number): number => picture.grey(x, y) >> 4;
  const centreX = middle(picture.width, (x) => level(x, picture.height / 2) < GLASS);
  const centreY = middle(picture.height, (y) => level(picture.width / 2, y) < GLASS);
  if (centreX === undefined || centreY === undefined) return 'blank';

  const levels = SPOTS.map(({ x, y }) => level(centreX + x, centreY + y));
  const mean = levels.reduce((sum, each) => sum + each) / levels.length;
  const contrast = levels.reduce((sum, each) => sum + Math.abs(each - mean), 0) / levels.length;
  if (contrast < LEAST_CONTRAST) return 'smudged';

  const features = new Uint32Array(FEATURE_WORDS);
  levels.forEach((each, i) => {
    if (each < DARKEST_VALLEY) features[i >> 5] = (features[i >> 5] ?? 0) | (1 << (i & 31));
  });
  return features;
}

/** The score of a match at a security level, up to 255, or `undefined` for a miss. */
export function compare(a: Features, b: Features, securityLevel: number): number | undefined {
  const tolerance = TOLERANCE[securityLevel - 1] ?? 0;
  let distance = 0;
  for (let i = 0; i < FEATURE_WORDS && distance <= tolerance; i++) distance += ones((a[i] ?? 0) ^ (b[i] ?? 0));
  return distance <= tolerance ? Math.round(255 - 1.8 * distance) : undefined;
}

/** Takes every other spot from each of two prints. */
export function merge(a: Features, b: Features): Features {
  return a.map((word, i) => (word & 0x55555555) | ((b[i] ?? 0) & 0xaaaaaaaa));
}

/** Halfway between the first and the last place on a line that the finger covers. */
function middle(length: number, isCovered: (at: number) => boolean): number | undefined {
  let first = 0;
  let last = length - 1;
  while (first <= last && !isCovered(first)) first++;
  while (last > first && !isCovered(last)) last--;
  return first > last ? undefined : (first + last) >> 1;
}

function ones(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
