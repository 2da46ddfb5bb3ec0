import * as t from 'io-ts';
import { concat, concatMap, map, type Observable } from 'rxjs';
import type { Prompt, Verdict } from '../events.js';
import { Dialogue } from '../glass/dialogue.js';
import { FINGER_OPTIONS, type FingerOptions } from '../glass/options.js';
import { extract$ } from '../glass/press.js';
import { RANGE_OPTIONS, type SlotRange } from '../library/options.js';
import { redoIfLost } from '../library/redo.js';
import { lookUp$, range$, withoutRescan } from '../library/search.js';
import { downloadImage$, type Sensor, type Turn } from '../link/index.js';
import { rule } from '../protocol/check.js';
import { IMAGE_SIZES_TEXT, isImageSize, type FingerprintImage } from '../protocol/image.js';
import { flow$ } from './flow.js';

/** What {@link identify$} takes. */
export interface IdentifyOptions extends FingerOptions, SlotRange {
  /** A picture to identify in place of a live finger. */
  readonly image?: FingerprintImage;
}

const Picture = t.type({ width: t.number, height: t.number, pixels: rule('', (value) => value instanceof Uint8Array) });
const Image = rule(
  `${IMAGE_SIZES_TEXT} pixels of one byte each`,
  (value): value is FingerprintImage =>
    Picture.is(value) && isImageSize(value.width, value.height) && value.pixels.length === value.width * value.height,
);
const Options = t.partial({ ...FINGER_OPTIONS, ...RANGE_OPTIONS, image: Image });

/**
 * Waits for a finger and looks it up in the library. Ends with `matched` or `no-match`: completing is not a match.
 *
 * @example
 * ```ts
 * identify$(sensor).subscribe((event) => {
 *   if (event.type === 'matched') console.log(event.slot);
 * });
 * ```
 */
export function identify$(sensor: Sensor, options: IdentifyOptions = {}): Observable<Prompt | Verdict> {
  const work = (turn: Turn): Observable<Prompt | Verdict> =>
    range$(turn, options).pipe(
      concatMap((range) => {
        const judge$ = extract$(turn, 1, lookUp$(turn, 1, range));
        if (!options.image) return new Dialogue(turn, options).press$(judge$);
        return concat(downloadImage$(turn, options.image), judge$).pipe(
          redoIfLost(),
          map(withoutRescan<Prompt | Verdict>),
        );
      }),
    );
  return flow$(sensor, work, options, Options);
}
