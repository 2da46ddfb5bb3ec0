import { Random, scramble } from '../random.js';
import type { Picture, Size } from './picture.js';
import { ridgesOf } from './ridges.js';

export type Quality = 'good' | 'poor' | 'smudged';

/** One finger on the glass, from the moment it lands until it lifts. */
export interface Press {
  readonly finger: string;
  readonly quality: Quality;
  /** Decides where and how hard it landed. */
  readonly seed: number;
}

const GLASS = 255;
/** Darker than the glass even at 4 bits, so that the outline of the finger shows. */
const VALLEY = 232;
const RIDGE = 36;
/** The share of the skin that is too dry to leave a mark. */
const DRY = { good: 0.012, poor: 0.3, smudged: 0 };

/** What the sensor sees of a press: an oval of ridges, a little shifted, turned and worn. */
export function pictureOf({ finger, quality, seed }: Press, { width, height }: Size): Picture {
  const ridges = ridgesOf(finger);
  const random = new Random(Uint32Array.of(seed));
  const centreX = width / 2 + random.integer(-8, 8);
  const centreY = height / 2 + random.integer(-4, 4);
  const radiusX = width * random.between(0.38, 0.43);
  const radiusY = height * random.between(0.44, 0.47);
  const turn = random.between(-0.004, 0.004);
  const pressure = random.between(-0.08, 0.08);
  const darkness = random.between(0.85, 1);

  const ink = (x: number, y: number): number => {
    const skin = ridges(x - turn * y, y + turn * x);
    if (quality === 'smudged') return 0.62 + 0.06 * skin + 0.1 * Math.sin(x / 17 + 2 * Math.sin(y / 29 + centreX));
    if (speckle(seed, x >> 1, y >> 1) < DRY[quality]) return 0.2;
    return Math.min(Math.max(0.5 + 0.8 * (skin + pressure), 0), 1);
  };

  const grey = (column: number, row: number): number => {
    const x = column - centreX;
    const y = row - centreY;
    const outward = (x / radiusX) ** 2 + (y / radiusY) ** 2;
    if (outward >= 1) return GLASS;
    const contact = Math.min((1 - outward) * 6, 1);
    const grain = 1 - 0.12 * speckle(~seed, x, y);
    return Math.round(VALLEY - (VALLEY - RIDGE) * ink(x, y) * contact * darkness * grain);
  };
  return { width, height, grey };
}

/** From 0 to 1, and the same each time for the same spot. */
function speckle(seed: number, x: number, y: number): number {
  return scramble(seed ^ scramble(x * 1024 + y)) / 2 ** 32;
}
