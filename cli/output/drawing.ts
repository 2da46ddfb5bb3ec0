import type { FingerprintImage } from '../../lib/index.js';

const BLANK_BRAILLE = 0x2800;
/** Where each bit of a Braille character has its dot, in a cell two dots wide and four high. */
const DOTS = [
  { x: 0, y: 0 },
  { x: 0, y: 1 },
  { x: 0, y: 2 },
  { x: 1, y: 0 },
  { x: 1, y: 1 },
  { x: 1, y: 2 },
  { x: 0, y: 3 },
  { x: 1, y: 3 },
];
/** Ridges blur into one another at more pixels to a dot than this, so a low window scrolls instead. */
const COARSEST = 2;

/** A print's ridges in Braille dots, which are square and need no colour, sized for a window. */
export function drawPrint({ width, height, pixels }: FingerprintImage, columns: number, rows: number): string[] {
  const scale = Math.max(1, width / (2 * columns), Math.min(COARSEST, height / (4 * (rows - 1))));
  const threshold = ridgeThreshold(pixels);
  const isRidge = (dotX: number, dotY: number): boolean => {
    const [x, y] = [Math.floor(dotX * scale), Math.floor(dotY * scale)];
    return x < width && (pixels[y * width + x] ?? threshold) < threshold;
  };
  const cell = (column: number, row: number): string => {
    const bits = DOTS.reduce((sum, { x, y }, bit) => sum + (isRidge(2 * column + x, 4 * row + y) ? 2 ** bit : 0), 0);
    return String.fromCharCode(BLANK_BRAILLE + bits);
  };
  return Array.from({ length: Math.round(height / scale / 4) }, (_, row) =>
    Array.from({ length: Math.round(width / scale / 2) }, (_, column) => cell(column, row)).join(''),
  );
}

/** Halfway between the dark and the light of this picture, so that a faint print shows too. */
function ridgeThreshold(pixels: Uint8Array): number {
  const sorted = pixels.toSorted();
  const percentile = (share: number): number => sorted[Math.floor(sorted.length * share)] ?? 0;
  return (percentile(0.05) + percentile(0.95)) / 2;
}
