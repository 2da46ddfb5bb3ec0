import { Random } from '../random.js';

/** The skin of one finger: 1 on the crest of a ridge and -1 in a valley, in pixels from the middle of the pad. */
export type Ridges = (x: number, y: number) => number;

const MINUTIAE = 26;

/**
 * The ridges that go with a name.
 *
 * They are the contour lines of a smooth surface. Each minutia adds one turn of a spiral to their phase, which
 * leaves room for one more ridge on one side of it: an ending or a fork.
 */
export function ridgesOf(name: string): Ridges {
  const random = new Random(`finger ${name}`);
  const height = surface(random);
  const frequency = (2 * Math.PI) / random.between(7, 9.2);
  const offset = random.between(0, 2 * Math.PI);
  const minutiae = Array.from({ length: MINUTIAE }, (_, i) => {
    // A sunflower's spiral keeps them apart, as they are on skin.
    const radius = 88 * Math.sqrt((i + 1) / MINUTIAE);
    return {
      x: radius * Math.cos(offset + 2.4 * i) + random.between(-12, 12),
      y: radius * Math.sin(offset + 2.4 * i) + random.between(-12, 12),
      turn: random.chance(0.5) ? 1 : -1,
    };
  });

  return (x, y) => {
    // Multiplying complex numbers adds their angles, and is far cheaper than an arctangent for each.
    const phase = offset + frequency * height(x, y);
    let re = Math.cos(phase);
    let im = Math.sin(phase);
    for (const minutia of minutiae) {
      const dx = x - minutia.x;
      const dy = (y - minutia.y) * minutia.turn;
      const next = re * dx - im * dy;
      im = re * dy + im * dx;
      re = next;
    }
    return re / (Math.sqrt(re * re + im * im) || 1);
  };
}

/** How far the core reaches down, where its tip is, where the level ridges above the joint begin, and the blend. */
const PATTERNS = {
  loop: { length: 300, top: -22, base: 104, blend: 30 },
  whorl: { length: 10, top: -10, base: 168, blend: 24 },
  arch: { length: 300, top: 34, base: 84, blend: 90 },
};

/** The distance to a bent core or to the crease of the joint, whichever is nearer. Deltas form where the two meet. */
function surface(random: Random): (x: number, y: number) => number {
  const pattern = random.pick(['loop', 'loop', 'loop', 'whorl', 'whorl', 'arch'] as const);
  const { length, top, base, blend } = PATTERNS[pattern];
  const lean = pattern === 'arch' ? random.between(-0.1, 0.1) : random.pick([-1, 1]) * random.between(0.15, 0.45);
  const bend = pattern === 'loop' ? lean / 70 : 0;
  const tipX = random.between(-12, 12);
  const tipY = top + random.between(-12, 12);
  const narrow = random.between(0.95, 1.15);
  const slope = random.between(-0.12, 0.12);
  const [cos, sin] = [Math.cos(lean), Math.sin(lean)];
  const [waveX, waveY] = [random.between(0, 7), random.between(0, 7)];

  return (x, y) => {
    const u = x - tipX + 2.5 * Math.sin(y / 23 + waveX);
    const v = y - tipY + 2.5 * Math.sin(x / 27 + waveY);
    const along = u * sin + v * cos;
    const onCore = Math.min(Math.max(along, 0), length);
    const across = (u * cos - v * sin - (bend * onCore * onCore) / 2) * narrow;
    const toCore = Math.sqrt(across * across + (along - onCore) ** 2);
    const toCrease = base - y + slope * x;
    const overlap = Math.max(blend - Math.abs(toCore - toCrease), 0);
    return Math.min(toCore, toCrease) - (overlap * overlap) / (4 * blend);
  };
}
