import * as E from '#either';
import { catchError, concat, concatMap, EMPTY, map, of, throwError, toArray, type Observable } from 'rxjs';
import { equalBytes, isBlank } from '../protocol/bytes.js';
import { orThrow } from '../protocol/check.js';
import { request, type FeatureBuffer } from '../protocol/command.js';
import { orRefusal, refusal } from '../protocol/confirmation.js';
import { core } from '../protocol/core-commands.js';
import { hasCode, SensorError } from '../protocol/error.js';
import { packImage, sizeOf, type FingerprintImage } from '../protocol/image.js';
import { fitsSize } from '../protocol/template.js';
import { answer$, ask$, whenReady$ } from './ask.js';
import { askOptional$, cannot, optional$ } from './optional.js';
import { NO_TRIES } from './resend.js';
import { Lack } from './support.js';
import { INTERNAL, type Turn } from './turn.js';

/** By how many tries have failed: a module that loses every download may just be too slow for them. */
const PAUSES: Readonly<Partial<Record<number, number>>> = { 3: 10, 5: 40 };
const UNPROVEN = 'Nothing can show that the template has arrived.';
const WITHOUT_READ_BACK =
  'It can only be stored, on trust, with the read-back off. A lost packet may then store the wrong template.';

/**
 * Fills a buffer and reads it back. Downloads are not acknowledged, and a lost one leaves the previous person there.
 */
export function downloadTemplate$(
  turn: Turn,
  buffer: FeatureBuffer,
  data: Uint8Array,
  readBack = true,
): Observable<never> {
  const send$ = askOptional$(turn, core.downChar, { buffer, data }).pipe(
    concatMap((answer) => {
      if (answer instanceof Lack)
        throw cannot('Templates cannot be sent to this module.', answer, 'Enroll the finger.');
      orRefusal(core.downChar, answer);
      return EMPTY;
    }),
  );
  return whenReady$(turn, ({ uploads }) => {
    // Even without a read-back the size must be right, since a short template would end in the last one's bytes.
    const onTrust = (): boolean => !readBack && data.length === uploads.expectedTemplate;
    if (onTrust()) return send$;
    const check$ = readBack$(turn, buffer, data).pipe(
      map((read) => {
        if (read instanceof Lack && readBack) throw cannot(UNPROVEN, read, WITHOUT_READ_BACK);
        return read instanceof Lack || onTrust() || (read !== undefined && hasArrived(read, data));
      }),
    );
    return untilIntact$(turn, 'template', 8, concat(send$, check$)).pipe(
      catchError((error: unknown) =>
        hasCode(error, 'line-fault')
          ? blameUpload$(concat(send$, readBack$(turn, buffer, data)), error)
          : throwError(() => error),
      ),
    );
  });
}

function readBack$(turn: Turn, buffer: FeatureBuffer, sent: Uint8Array): Observable<Uint8Array | Lack | undefined> {
  // What was sent stands in for the earlier equal reads.
  const tries = { ...NO_TRIES, unproven: [sent, sent] };
  return optional$(turn, orThrow(request(core.upChar, { buffer })), tries).pipe(
    map((answer) => (answer instanceof Lack ? answer : E.isRight(answer) ? answer.right.data : undefined)),
  );
}

/** Throws for a template that has arrived as far as it can, and is not of the module's size. */
function hasArrived(read: Uint8Array, sent: Uint8Array): boolean {
  const length = Math.min(read.length, sent.length);
  if (!equalBytes(read.subarray(0, length), sent.subarray(0, length))) return false;
  if (fitsSize(sent, read.length) && isBlank(read.subarray(length))) return true;
  throw new SensorError(
    'invalid-argument',
    `The template has ${sent.length} bytes, and this module's have ${read.length}.`,
    {
      hint: 'A template fits only the model that made it, and only whole. Some sketches save just the first 512 bytes.',
    },
  );
}

/** A buffer that uploads as zeros, or differently each time, says nothing about the line. */
function blameUpload$(roundTrip$: Observable<unknown>, error: SensorError): Observable<never> {
  const read$ = roundTrip$.pipe(catchError(() => of(undefined)));
  return concat(read$, read$).pipe(
    toArray(),
    map(([a, b]) => {
      if (!(a instanceof Uint8Array && b instanceof Uint8Array) || (equalBytes(a, b) && !isBlank(a))) throw error;
      const lack = new Lack(
        isBlank(a) ? 'The module uploads only zeros.' : 'The module uploads other bytes each time.',
      );
      throw cannot(UNPROVEN, lack, WITHOUT_READ_BACK);
    }),
  );
}

/** Fills the image buffer and reads it back. */
export function downloadImage$(turn: Turn, image: FingerprintImage): Observable<never> {
  return whenReady$(turn, ({ line, parameters, uploads }) => {
    const { imageDepth } = line.connection;
    const data = packImage(image, imageDepth);
    const checkSize = (length = data.length): void => {
      const own = sizeOf(length, imageDepth, turn.model.imageSize);
      if (!own || length === data.length) return;
      const message = `The image is ${image.width} × ${image.height}, and this module takes ${own.width} × ${own.height}.`;
      throw new SensorError('invalid-argument', message);
    };
    checkSize(uploads.lengthOf('image'));

    const hint =
      parameters.packetSize === 32 ? 'Images need packets of 64 bytes or more: raise the packet size.' : undefined;
    const send$ = ask$(turn, core.downImage, { data }).pipe(
      concatMap((answer) => {
        if (E.isLeft(answer)) throw refusal(core.downImage, answer.left, { hint });
        return EMPTY;
      }),
    );
    const check$ = answer$(turn, orThrow(request(core.upImage, {})), { ...NO_TRIES, unproven: [data] }).pipe(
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
