// Images on their way to the host and back.

import * as E from '#either';
import { catchError, concat, concatMap, map, of, type Observable } from 'rxjs';
import { ask$, downloadImage$, module$ } from '../../link/index.js';
import { commands } from '../../protocol/commands.js';
import * as CODE from '../../protocol/codes.js';
import { refusal } from '../../protocol/confirmation.js';
import { hasCode } from '../../protocol/error.js';
import { ImageSize, isImageSize, sizeOf, USUAL_IMAGE_SIZES, type ImageDepth } from '../../protocol/image.js';
import type { Model } from '../../protocol/model.js';
import { failed, skipped, withModel, works, type Probe, type Result } from '../result.js';
import { answerOf, lengthOf, usual } from '../transcript.js';
import { NEEDS_FINGER, type Trial } from '../trial.js';

const [R301T] = USUAL_IMAGE_SIZES;

/** Without a finger, whatever the image buffer holds shows the size. */
export const image: Probe = (trial) => {
  const { turn, finger } = trial;
  const command = finger ? commands.upImage : { ...commands.upImage, uses: undefined };
  const fetch$ = (depth: ImageDepth): Observable<Result> =>
    ask$(turn, command, {}).pipe(
      map((answer) => {
        if (E.isLeft(answer) && !finger) return NEEDS_FINGER;
        if (E.isLeft(answer)) throw refusal(command, answer.left);
        const { data } = answer.right;
        if (finger && data.every((byte) => byte === data[0])) return failed('Its image of the finger is blank.');
        return sized(sizeOf(data.length, depth, turn.model.imageSize) ?? R301T, false);
      }),
      catchError((error: unknown) => {
        const unknown = hasCode(error, 'unsupported') && ofUnknownSize(trial, depth);
        if (!unknown) throw error;
        return of(unknown);
      }),
    );
  const work$ = module$(turn).pipe(concatMap(({ imageDepth }) => fetch$(imageDepth)));
  return finger ? trial.withFinger$(work$) : work$;
};

function sized(imageSize: NonNullable<Model['imageSize']>, isGuess: boolean): Result {
  const { width, height } = imageSize;
  const isOdd = width !== R301T.width || height !== R301T.height;
  const result = works(`It sends images of ${width} × ${height} pixels${isGuess ? ', if they are square' : ''}.`, {
    imageSize: isOdd && `${width}x${height}`,
  });
  return withModel(result, { imageSize }, isGuess);
}

/** A transfer tells only its number of pixels. */
function ofUnknownSize({ transcript }: Trial, depth: ImageDepth): Result | undefined {
  const uploads = transcript.of(commands.upImage).filter((exchange) => answerOf(exchange) === CODE.ok);
  const side = Math.sqrt(((usual(uploads.map(lengthOf)) ?? 0) * 8) / depth);
  const square = { width: side, height: side };
  return ImageSize.is(square) ? sized(square, true) : undefined;
}

export const imageDownload: Probe = ({ turn, results }) => {
  const imageSize = results.get('image')?.model?.imageSize;
  // The link reads back only a size that it knows, or was told.
  if (!imageSize || !(turn.model.imageSize ?? isImageSize(imageSize.width, imageSize.height)))
    return of(skipped('It needs the size of its images.'));
  // No two packets are alike, or the link would read each twice.
  const pixels = Uint8Array.from({ length: imageSize.width * imageSize.height }, (_, i) => ((i % 251) % 16) * 17);
  return concat(
    downloadImage$(turn, { ...imageSize, pixels }),
    of(works('It takes an image, which reads back the same.')),
  );
};
