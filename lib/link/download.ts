import * as E from '#either';
import { catchError, concat, concatMap, EMPTY, ignoreElements, map, of, type Observable } from 'rxjs';
import { equalBytes } from '../protocol/bytes.js';
import { orThrow } from '../protocol/check.js';
import { request, type FeatureBuffer } from '../protocol/command.js';
import { commands } from '../protocol/commands.js';
import { refusal } from '../protocol/confirmation.js';
import { hasCode, SensorError } from '../protocol/error.js';
import { packImage, unpackImage, type FingerprintImage } from '../protocol/image.js';
import { holdsTemplate, isTemplateSize } from '../protocol/template.js';
import { ask$, attempt$, run$, whenReady$ } from './ask.js';
import { NO_TRIES } from './resend.js';
import { INTERNAL, type Turn } from './turn.js';

/** By how many tries have failed: a module that loses every download may just be too slow for them. */
const PAUSES: Readonly<Partial<Record<number, number>>> = { 3: 10, 5: 40 };

/**
 * Fills a buffer and reads it back. Downloads are not acknowledged, and a lost one leaves the previous person there.
 */
export function downloadTemplate$(
  turn: Turn,
  buffer: FeatureBuffer,
  data: Uint8Array,
  readBack = true,
): Observable<never> {
  const send$ = run$(turn, commands.downChar, { buffer, data }).pipe(ignoreElements());
  if (!readBack) return send$;

  // What was sent stands in for the earlier equal reads.
  const check$ = attempt$(turn, orThrow(request(commands.upChar, { buffer })), {
    ...NO_TRIES,
    unproven: [data, data],
    limit: 4,
  }).pipe(
    map((answer) => {
      if (E.isLeft(answer)) return false;
      const read = answer.right.data;
      const arrived = holdsTemplate(read, data);
      // A module may pad a template, but a size that no module has is a template cut short.
      if (arrived && (read.length <= data.length || isTemplateSize(data.length))) return true;
      if (!arrived && (read.length >= data.length || !holdsTemplate(data, read))) return false;
      throw new SensorError(
        'invalid-argument',
        `The template has ${data.length} bytes, and this module's have ${read.length}.`,
        {
          hint: 'A template fits only the model that made it.',
        },
      );
    }),
  );
  return untilIntact$(turn, 'template', 8, concat(send$, check$));
}

/** Fills the image buffer and reads it back. */
export function downloadImage$(turn: Turn, image: FingerprintImage): Observable<never> {
  return whenReady$(turn, ({ line, parameters, uploads }) => {
    const { imageDepth } = line.connection;
    const data = packImage(image, imageDepth);
    const checkSize = (length = data.length): void => {
      const own = unpackImage(new Uint8Array(length), imageDepth);
      if (!own || length === data.length) return;
      const message = `The image is ${image.width} × ${image.height}, and this module takes ${own.width} × ${own.height}.`;
      throw new SensorError('invalid-argument', message);
    };
    checkSize(uploads.lengthOf('image'));

    const hint =
      parameters.packetSize === 32 ? 'Images need packets of 64 bytes or more: raise the packet size.' : undefined;
    const send$ = ask$(turn, commands.downImage, { data }).pipe(
      concatMap((answer) => {
        if (E.isLeft(answer)) throw refusal(commands.downImage, answer.left, { hint });
        return EMPTY;
      }),
    );
    const check$ = attempt$(turn, orThrow(request(commands.upImage, {})), { ...NO_TRIES, unproven: [data] }).pipe(
      map((answer) => {
        if (E.isLeft(answer)) return false;
        checkSize(answer.right.data.length);
        return equalBytes(answer.right.data, data);
      }),
    );
    return untilIntact$(turn, 'image', 24, concat(send$, check$));
  });
}

function untilIntact$(
  turn: Turn,
  what: string,
  limit: number,
  intact$: Observable<boolean>,
  failures = 0,
): Observable<never> {
  const { link } = turn[INTERNAL];
  link.session?.slowDownloads(PAUSES[failures] ?? 0);
  return intact$.pipe(
    catchError((error: unknown) => {
      if (hasCode(error, 'buffer-lost', 'line-fault')) return of(false);
      throw error;
    }),
    concatMap((intact) => {
      if (intact) return EMPTY;
      link.lineFault();
      if (failures + 1 < limit) return untilIntact$(turn, what, limit, intact$, failures + 1);
      throw new SensorError('line-fault', `The ${what} did not reach the module intact in ${limit} tries.`, {
        hint: `Check that the ${what} is of this module's size, set a longer pause between packets, or lower the baud rate.`,
      });
    }),
  );
}
