// Templates on their way to the host and back.

import * as E from '#either';
import { catchError, concat, concatMap, EMPTY, ignoreElements, map, of, repeat, toArray } from 'rxjs';
import type { Observable } from 'rxjs';
import { orStop, proveUsable$, readWhole$, upload$, write$ } from '../../library/index.js';
import {
  ask$,
  askOptional$,
  downloadTemplate$,
  isLack,
  Lack,
  onError,
  packetPauseOf,
  TRIES,
} from '../../link/index.js';
import type { Turn } from '../../link/index.js';
import { equalBytes, isBlank, toHex } from '../../protocol/bytes.js';
import * as CODE from '../../protocol/codes.js';
import type { FeatureBuffer } from '../../protocol/command.js';
import { commands } from '../../protocol/commands.js';
import { holdsTemplate, MIN_TEMPLATE_BYTES, USUAL_TEMPLATE_BYTES } from '../../protocol/template.js';
import { ability } from '../../settings/abilities.js';
import type { Quirks } from '../quirks.js';
import { failed, skipped, withModel, works, type Probe } from '../result.js';
import { answerOf, hasStrayAfterDownload, lengthOf, usual, type Exchange } from '../transcript.js';
import { NEEDS_ENROLMENT, NEEDS_PRINT, type Trial } from '../trial.js';
import { inSlot$, needsScan } from './comparison.js';

const NEEDS_UPLOAD = skipped('It needs a template that the module has sent.');

/** Whatever a buffer holds, if the module sends it. The link is not asked to vouch for it. */
function readBuffer$(turn: Turn, buffer: FeatureBuffer): Observable<Uint8Array | undefined> {
  return askOptional$(turn, { ...commands.upChar, uses: undefined }, { buffer }).pipe(
    map((answer) => (answer instanceof Lack || E.isLeft(answer) ? undefined : answer.right.data)),
  );
}

function uploads({ transcript }: Trial): Exchange[] {
  return transcript.of(commands.upChar).filter((exchange) => answerOf(exchange) === CODE.ok);
}

/** What is wrong with uploads that the link has given up on. */
function flawOf(trial: Trial): Quirks['upload'] {
  const length = usual(uploads(trial).map(lengthOf));
  // One OK may have been a stray.
  if (length === undefined || uploads(trial).length < TRIES.agreement) return undefined;
  return length === 0 ? 'no-data' : length < MIN_TEMPLATE_BYTES ? 'short' : 'varying';
}

export const templateSize: Probe = (trial) =>
  readBuffer$(trial.turn, 1).pipe(
    map((data) => {
      // The link believes no upload that varies, but its length is still the module's.
      const heard = trial.isLineClean ? usual(uploads(trial).map(lengthOf)) : undefined;
      const size = data?.length ?? heard ?? 0;
      if (size < MIN_TEMPLATE_BYTES) return skipped(NEEDS_UPLOAD.detail, { upload: flawOf(trial) });
      const result = works(`Its templates have ${size} bytes.`, {
        templateSize: size !== USUAL_TEMPLATE_BYTES && size,
        noEndPacket: usual(uploads(trial).map(({ ended }) => ended)) === false,
      });
      return withModel(result, { templateSize: size });
    }),
  );

export const upload: Probe = (trial) => {
  const { turn } = trial;
  const { message } = ability('upload', false);
  const read$ = upload$(turn, 1).pipe(
    repeat(3),
    toArray(),
    concatMap((reads) => {
      const data = reads.find((read) => toHex(read) === usual(reads.map(toHex)));
      if (!data || new Set(reads.map(toHex)).size === reads.length)
        return of(failed(`${message} It sends other bytes each time.`, { upload: 'varying' }));
      if (isBlank(data)) return of(failed(`${message} It sends only zeros.`, { upload: 'zeros' }));
      trial.uploaded = data;
      return of(works('It sends a template.'));
    }),
    catchError((error: unknown) => {
      if (isLack(error)) return of(failed(message, { upload: flawOf(trial) }));
      throw error;
    }),
  );
  return trial.withPrint$(read$);
};

/** The template must be of use afterwards, so the module compares it with its slot. */
export const exportTemplate: Probe = (trial) => {
  const { turn, scratch, stored, uploaded } = trial;
  const slot = trial.isEnrolled ? scratch?.slot : trial.resident;
  if (slot === undefined || !trial.loads) return of(skipped('It needs a template in a slot that can be loaded.'));
  if (!uploaded) return of(NEEDS_UPLOAD);
  return readWhole$(turn, slot).pipe(
    concatMap((data) => {
      if (!data) return of(failed(`Slot ${slot} cannot be read, though it holds a template.`));
      const updatesTemplates = stored && !equalBytes(stored, data);
      return concat(proveUsable$(turn, data), of(works('A template can be read from its slot.', { updatesTemplates })));
    }),
  );
};

export const download: Probe = (trial) => {
  const { turn, transcript, uploaded } = trial;
  if (!uploaded) return of(trial.finger || trial.resident !== undefined ? NEEDS_UPLOAD : NEEDS_PRINT);
  return downloadTemplate$(turn, 2, uploaded).pipe(
    toArray(),
    concatMap(() => searchNeedsScan$(trial)),
    concatMap((searchNeedsScan) =>
      keepsTail$(trial, uploaded).pipe(
        map((shortDownloadKeepsTail) => {
          const next = transcript.exchanges.filter(({ afterDownload }) => afterDownload);
          return works('It takes a template, which reads back the same.', {
            searchNeedsScan,
            shortDownloadKeepsTail,
            strayAfterDownload: usual(next.map(hasStrayAfterDownload)),
            // The link's pause is the first that was enough.
            dataPacketPause: packetPauseOf(turn) > 0 && trial.isLineClean && packetPauseOf(turn) / 2,
          });
        }),
      ),
    ),
  );
};

function searchNeedsScan$({ turn, scratch }: Trial): Observable<boolean> {
  return (scratch ? inSlot$(turn, scratch.slot, 2) : EMPTY).pipe(
    toArray(),
    map(() => false),
    catchError((error: unknown) => {
      if (isLack(error)) return of(needsScan(error));
      throw error;
    }),
  );
}

/** Sends the start of a template over the whole of it. Its first byte is changed, to show that it has arrived. */
function keepsTail$({ turn }: Trial, template: Uint8Array): Observable<boolean> {
  const start = template.slice(0, MIN_TEMPLATE_BYTES / 2).map((byte, i) => (i === 0 ? ~byte : byte));
  return concat(
    downloadTemplate$(turn, 2, template),
    ask$(turn, commands.downChar, { buffer: 2, data: start }).pipe(ignoreElements()),
    readBuffer$(turn, 2),
  ).pipe(
    map((read) => read !== undefined && holdsTemplate(read, start) && !isBlank(read.subarray(start.length))),
    onError(['line-fault', 'buffer-lost'], [false]),
  );
}

/** Writes the test finger over itself, as a restore would. */
export const importTemplate: Probe = (trial) => {
  const { turn, transcript, scratch, stored = trial.uploaded } = trial;
  if (!scratch || !trial.isEnrolled) return of(NEEDS_ENROLMENT);
  if (!stored) return of(NEEDS_UPLOAD);
  const items = [{ slot: scratch.slot, data: stored, replaces: true }];
  return write$(turn, { items, since: scratch.since }).pipe(
    map(orStop),
    concatMap(() => readBuffer$(turn, 1)),
    map((left) => {
      const code = transcript
        .of(commands.store)
        .map(answerOf)
        .find((code) => code === 0x22 || code === 0x23);
      return works('A template from the host can be stored.', {
        usedSlotCode: code,
        storeClearsBuffer: left && isBlank(left),
      });
    }),
  );
};
