// Downloads are not acknowledged, and a lost one leaves the previous person in the buffer. So each is read back.

import * as E from '#either';
import { concatMap, EMPTY, filter, ignoreElements, map, of, tap, type Observable } from 'rxjs';
import { equalBytes, isBlank } from '../../protocol/bytes.js';
import { monotonicNow } from '../../protocol/clock.js';
import type { FeatureBuffer } from '../../protocol/command.js';
import { orRefusal, refusal } from '../../protocol/confirmation.js';
import { core } from '../../protocol/core-commands.js';
import { SensorError } from '../../protocol/error.js';
import { packImage, sizeOf, type FingerprintImage } from '../../protocol/image.js';
import { fitsSize } from '../../protocol/template.js';
import { TRIES, WAIT_MS } from '../limits.js';
import { onError, tryUpTo$ } from '../operators.js';
import { Lack } from '../session/support.js';
import { INTERNAL, type Turn } from '../turns/turn.js';
import { ask$, whenReady$ } from './ask.js';
import { askOptional$, cannot } from './optional.js';

const LAST_RESORT = 6;
/** By the number of the try: a module that loses every download may just be too slow for them. */
const PAUSES: Readonly<Partial<Record<number, number>>> = { 4: 10, [LAST_RESORT]: 40 };
const WITHOUT_READ_BACK =
  'It can only be stored, on trust, with the read-back off. A lost packet may then store the wrong template.';

/** Fills a buffer. The link sends it again if a Search or Match finds the buffer in doubt. */
export function downloadTemplate$(
  turn: Turn,
  buffer: FeatureBuffer,
  data: Uint8Array,
  readBack = true,
): Observable<never> {
  const unproven = (lack: Lack): SensorError =>
    cannot('Nothing can show that the template has arrived.', lack, WITHOUT_READ_BACK);
  return whenReady$(turn, ({ uploads }) => {
    const wrong: Uint8Array[] = [];
    // Even without a read-back the size must be right, since a short template would end in the last one's bytes.
    const onTrust = (): boolean => !readBack && data.length === uploads.expectedTemplate;
    // What was sent stands in for the earlier equal reads.
    const check$ = askOptional$(turn, core.upChar, { buffer }, { reads: [data, data] }).pipe(
      map((read) => {
        if (read instanceof Lack && readBack) throw unproven(read);
        if (read instanceof Lack || onTrust()) return true;
        return E.isRight(read) && (hasArrived(read.right.data, data) || !wrong.push(read.right.data));
      }),
    );
    const intact$ = askOptional$(turn, core.downChar, { buffer, data }).pipe(
      concatMap((answer) => {
        if (answer instanceof Lack)
          throw cannot('Templates cannot be sent to this module.', answer, 'Enroll the finger.');
        orRefusal(core.downChar, answer);
        return onTrust() ? of(true) : check$;
      }),
    );
    // A buffer that uploads as zeros, or differently each time, says nothing about the line.
    const explain = (): SensorError | undefined => {
      const [a, b] = wrong.slice(-2);
      if (!a || !b || (equalBytes(a, b) && !isBlank(a))) return undefined;
      return unproven(new Lack(`The module uploads ${isBlank(a) ? 'only zeros' : 'other bytes each time'}.`));
    };
    return untilIntact$(turn, buffer, intact$, (later) => downloadTemplate$(later, buffer, data, readBack), explain);
  });
}

/** Throws for a template that has arrived as far as it can, and is not of the module's size. */
function hasArrived(read: Uint8Array, sent: Uint8Array): boolean {
  const length = Math.min(read.length, sent.length);
  if (!equalBytes(read.subarray(0, length), sent.subarray(0, length))) return false;
  if (fitsSize(sent, read.length) && isBlank(read.subarray(length))) return true;
  const hint =
    'A template fits only the model that made it, and only whole. Some sketches save just the first 512 bytes.';
  throw new SensorError(
    'invalid-argument',
    `The template has ${sent.length} bytes, and this module's have ${read.length}.`,
    { hint },
  );
}

/** Fills the image buffer. */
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
    const intact$ = ask$(turn, core.downImage, { data }).pipe(
      concatMap((answer) => {
        if (E.isLeft(answer)) throw refusal(core.downImage, answer.left, { hint });
        return ask$(turn, core.upImage, {}, { reads: [data] });
      }),
      tap((read) => E.isRight(read) && checkSize(read.right.data.length)),
      map((read) => E.isRight(read) && equalBytes(read.right.data, data)),
    );
    return untilIntact$(turn, 'image', intact$, (later) => downloadImage$(later, image));
  });
}

function untilIntact$(
  { [INTERNAL]: { link } }: Turn,
  memory: FeatureBuffer | 'image',
  intact$: Observable<boolean>,
  again: (turn: Turn) => Observable<never>,
  explain?: () => SensorError | undefined,
): Observable<never> {
  const what = memory === 'image' ? memory : 'template';
  const deadline = monotonicNow(link.scheduler) + WAIT_MS.download;
  const hint = `Check that the ${what} is of this module's size, set a longer pause between packets, or lower the baud rate.`;
  // A try that ends in an error has not shown that the download is at fault.
  let failure: SensorError | undefined;
  const broken = (): SensorError =>
    explain?.() ??
    new SensorError('line-fault', failure?.message ?? `The ${what} did not reach the module intact.`, {
      hint: failure?.hint ?? hint,
    });
  return tryUpTo$(TRIES[`${what}Download`], broken, (count) => {
    const pause = PAUSES[count] ?? 0;
    // A network can close up short pauses, so the last resort there is one that outlasts its delays.
    link.session?.slowDownloads(count < LAST_RESORT ? pause : link.session.line.patience(pause));
    return (monotonicNow(link.scheduler) > deadline ? EMPTY : intact$).pipe(
      tap({ next: () => (failure = undefined), error: (error: SensorError) => (failure = error) }),
      onError(['buffer-lost', 'line-fault'], [false]),
      tap((intact) => (intact ? link.buffers.downloaded(memory, again) : link.fault('broken'))),
      filter(Boolean),
    );
  }).pipe(ignoreElements());
}
