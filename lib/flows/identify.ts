import * as t from 'io-ts';
import { concat, concatMap, defer, map, type Observable } from 'rxjs';
import type { Prompt, Verdict } from '../events.js';
import { Dialogue } from '../glass/dialogue.js';
import { FINGER_OPTIONS, type FingerOptions } from '../glass/options.js';
import { extract$ } from '../glass/press.js';
import {
  ACCEPT_OPTIONS,
  lookUp$,
  lookUpAccepted$,
  range$,
  RANGE_OPTIONS,
  withoutRescan,
  type AcceptOptions,
  type SlotRange,
} from '../library/index.js';
import { Template } from '../protocol/template.js';
import { downloadImage$, downloadTemplate$, turnOf, type Sensor, type Turn } from '../link/index.js';
import { rule } from '../protocol/check.js';
import { SensorError } from '../protocol/error.js';
import { IMAGE_SIZES_TEXT, isImageSize, type FingerprintImage } from '../protocol/image.js';
import type { Model } from '../protocol/model.js';
import { flow$ } from './flow.js';

/** What {@link identify$} takes. */
export interface IdentifyOptions extends FingerOptions, SlotRange, AcceptOptions {
  /** A picture to identify in place of a live finger. */
  readonly image?: FingerprintImage | undefined;
  /** A template to look up in place of a live finger, as `readTemplate$` or `parseTemplate` gave it. */
  readonly template?: Uint8Array | undefined;
}

const Picture = t.type({ width: t.number, height: t.number, pixels: rule('', (value) => value instanceof Uint8Array) });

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
  const work = (turn: Turn): Observable<Prompt | Verdict> => {
    const { image, template, accept } = options;
    if (image && template) throw new SensorError('invalid-argument', 'Give `image` or `template`, not both.');
    return range$(turn, options).pipe(
      concatMap((range) => {
        const search$ = accept ? lookUpAccepted$(turn, range, accept, !image && !template) : lookUp$(turn, 1, range);
        if (template) return withoutFinger$(downloadTemplate$(turn, 1, template), search$);
        const judge$ = extract$(turn, 1, search$);
        return image ? withoutFinger$(downloadImage$(turn, image), judge$) : new Dialogue(turn, options).press$(judge$);
      }),
    );
  };
  return defer(() => {
    const image = imageFor(turnOf(sensor).model);
    return flow$(
      sensor,
      work,
      options,
      t.partial({ ...FINGER_OPTIONS, ...RANGE_OPTIONS, ...ACCEPT_OPTIONS, image, template: Template }),
    );
  });
}

function withoutFinger$(fill$: Observable<never>, judge$: Observable<Prompt | Verdict>): Observable<Prompt | Verdict> {
  return concat(fill$, judge$).pipe(map(withoutRescan<Prompt | Verdict>));
}

function imageFor({ imageSize: own }: Model): t.Type<FingerprintImage> {
  return rule(
    `${own ? `${own.width} × ${own.height}` : IMAGE_SIZES_TEXT} pixels of one byte each`,
    (value): value is FingerprintImage =>
      Picture.is(value) &&
      (isImageSize(value.width, value.height) || (value.width === own?.width && value.height === own.height)) &&
      value.pixels.length === value.width * value.height,
  );
}
