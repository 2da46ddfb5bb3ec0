import * as E from '#either';
import * as t from 'io-ts';
import { concat, concatMap, map, merge, of, Subject, takeWhile, type Observable } from 'rxjs';
import { progress, type Progress, type Prompt, type Step } from '../events.js';
import { Dialogue } from '../glass/dialogue.js';
import { FINGER_OPTIONS, type FingerOptions } from '../glass/options.js';
import { ask$, module$, type Sensor, type Turn } from '../link/index.js';
import { Flag } from '../protocol/check.js';
import { commands } from '../protocol/commands.js';
import { SensorError } from '../protocol/error.js';
import { imageLengths, unpackImage, USUAL_IMAGE_SIZES, type FingerprintImage } from '../protocol/image.js';
import { fast$, type BulkOptions } from '../settings/fast.js';
import { flow$ } from './flow.js';

/** What {@link captureImage$} takes. With `fast`, the speed is raised before the finger is asked for. */
export interface CaptureImageOptions extends FingerOptions, BulkOptions {}

/** The picture of a finger. */
export interface ImageCaptured extends FingerprintImage {
  /** Tells this event from the others. */
  readonly type: 'image';
}

/**
 * Waits for a finger and fetches its picture. Ends with `image`. The finger can go at `captured`. `progress` counts
 * bytes; it starts over if the transfer breaks, and its total grows once if the module has the larger size.
 */
export function captureImage$(sensor: Sensor, options: CaptureImageOptions = {}): Observable<Step | ImageCaptured> {
  const work = (turn: Turn): Observable<Step | ImageCaptured> => {
    const job$ = new Dialogue(turn, options).press$(concat(of<Prompt>({ type: 'captured' }), fetch$(turn)));
    return options.fast ? module$(turn).pipe(concatMap((module) => fast$(turn, module, job$))) : job$;
  };
  return flow$(sensor, work, options, t.partial({ ...FINGER_OPTIONS, fast: Flag }));
}

function fetch$(turn: Turn): Observable<Progress | ImageCaptured> {
  const { imageSize } = turn.model;
  const likelySizes = imageSize ? [imageSize, ...USUAL_IMAGE_SIZES] : USUAL_IMAGE_SIZES;
  return module$(turn).pipe(
    concatMap(({ imageDepth, imageLength = 0 }) => {
      const lengths = [imageLength, ...imageLengths(imageDepth, likelySizes)];
      const received = new Subject<number>();
      const progress$ = received.pipe(map((done) => progress(done, lengths.find((length) => length >= done) ?? done)));
      const image$ = ask$(turn, commands.upImage, {}, { onData: (bytes) => received.next(bytes) }).pipe(
        map((answer): ImageCaptured => {
          const image = E.isRight(answer) ? unpackImage(answer.right.data, imageDepth, imageSize) : undefined;
          if (image) return { type: 'image', ...image };
          // A module that has restarted since GenImg refuses.
          const confirmation = E.isLeft(answer) ? answer.left : undefined;
          throw new SensorError('buffer-lost', 'The module did not send the image that it had taken.', {
            confirmation,
          });
        }),
      );
      return merge(progress$, image$).pipe(takeWhile(({ type }) => type === 'progress', true));
    }),
  );
}
