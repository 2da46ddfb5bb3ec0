import * as E from '#either';
import * as t from 'io-ts';
import { concat, concatMap, map, merge, of, takeWhile, type Observable } from 'rxjs';
import { ask$, ready$ } from '../link/ask.js';
import type { Sensor } from '../link/sensor.js';
import type { Turn } from '../link/turn.js';
import { isBlank } from '../protocol/bytes.js';
import { commands } from '../protocol/commands.js';
import { SensorError } from '../protocol/error.js';
import { imageLengths, unpackImage, type FingerprintImage } from '../protocol/image.js';
import { progress, type Progress, type Prompt, type Step } from './events.js';
import { flow$ } from './steps/flow.js';
import { FINGER_OPTIONS, type FingerOptions } from './steps/options.js';
import { Dialogue } from './steps/press.js';

/** The picture of a finger. */
export interface ImageCaptured extends FingerprintImage {
  /** Tells this event from the others. */
  readonly type: 'image';
}

/**
 * Waits for a finger and fetches its picture. Ends with `image`. The finger can go at `captured`. `progress` counts
 * bytes; it starts over if the transfer breaks, and its total grows once if the module has the larger size.
 */
export function captureImage$(sensor: Sensor, options: FingerOptions = {}): Observable<Step | ImageCaptured> {
  const work = (turn: Turn): Observable<Step | ImageCaptured> =>
    new Dialogue(turn, options).press$(concat(of<Prompt>({ type: 'captured' }), fetch$(turn)));
  return flow$(sensor, work, options, t.partial(FINGER_OPTIONS));
}

function fetch$(turn: Turn): Observable<Progress | ImageCaptured> {
  return ready$(turn).pipe(
    concatMap(({ line: { connection }, uploads }) => {
      const lengths = imageLengths(connection.imageDepth).filter((length) => length >= (uploads.lengths.image ?? 0));
      const progress$ = turn.link.transferred.pipe(
        map((done) => progress(done, lengths.find((length) => length >= done) ?? done)),
      );
      const image$ = ask$(turn, commands.upImage, {}).pipe(
        map((answer): ImageCaptured => {
          const sent = E.isRight(answer) && !(uploads.poorLine && isBlank(answer.right.data));
          const image = sent ? unpackImage(answer.right.data, connection.imageDepth) : undefined;
          if (image) return { type: 'image', ...image };
          // A module that has restarted since GenImg refuses, or sends a blank.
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
