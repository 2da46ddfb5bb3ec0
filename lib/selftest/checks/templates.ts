// Templates on their way to the host and back.

import * as E from '#either';
import { catchError, concat, concatMap, defer, EMPTY, ignoreElements, last, map, of, repeat, toArray } from 'rxjs';
import type { Observable } from 'rxjs';
import { deleteSlot$, load$, orStop, proveUsable$, readWhole$, upload$, write$ } from '../../library/index.js';
import { askOptional$, downloadTemplate$, isLack, Lack, onError, packetPauseOf, TRIES } from '../../link/index.js';
import type { Turn } from '../../link/index.js';
import { equalBytes, isBlank, toHex } from '../../protocol/bytes.js';
import * as CODE from '../../protocol/codes.js';
import { commands } from '../../protocol/commands.js';
import { MIN_TEMPLATE_BYTES, USUAL_TEMPLATE_BYTES } from '../../protocol/template.js';
import { ability } from '../../settings/abilities.js';
import type { Quirks } from '../quirks.js';
import { failed, skipped, withModel, works, type Probe } from '../result.js';
import { answerOf, hasStrayAfterDownload, lengthOf, usual, type Exchange } from '../transcript.js';
import { NEEDS_ENROLMENT, NEEDS_PRINT, type Trial } from '../trial.js';
import { inSlot$ } from './comparison.js';

const NEEDS_UPLOAD = skipped('It needs a template that the module has sent.');

/** Whatever buffer 1 holds, if the module sends it. The link is not asked to vouch for it. */
function readBuffer$(turn: Turn): Observable<Uint8Array | undefined> {
  return askOptional$(turn, { ...commands.upChar, uses: undefined }, { buffer: 1 }).pipe(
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
  (trial.uploaded ? of(trial.uploaded) : readBuffer$(trial.turn)).pipe(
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
  // On some modules the features of one press are shorter than a template.
  const { slot } = trial;
  return slot === undefined ? trial.withPrint$(read$) : concat(load$(turn, slot).pipe(ignoreElements()), read$);
};

/** The template must be of use afterwards, so the module compares it with its slot. */
export const exportTemplate: Probe = (trial) => {
  const { turn, slot, stored, uploaded, results } = trial;
  if (slot === undefined) return of(skipped('It needs a template in a slot that can be loaded.'));
  if (!uploaded) return of(NEEDS_UPLOAD);
  return readWhole$(turn, slot).pipe(
    concatMap((data) => {
      if (!data) return of(failed(`Slot ${slot} cannot be read, though it holds a template.`));
      const updatesTemplates = stored && !equalBytes(stored, data);
      const proof$ = results.get('download')?.outcome === 'failed' ? EMPTY : proveUsable$(turn, data);
      return concat(proof$, of(works('A template can be read from its slot.', { updatesTemplates })));
    }),
  );
};

export const download: Probe = (trial) => {
  const { turn, transcript, uploaded } = trial;
  if (!uploaded) return of(trial.finger || trial.resident !== undefined ? NEEDS_UPLOAD : NEEDS_PRINT);
  // The buffer may hold this very template already, so one that differs goes first.
  const other = uploaded.with(-1, ~(uploaded.at(-1) ?? 0));
  return concat(downloadTemplate$(turn, 2, other), downloadTemplate$(turn, 2, uploaded), searchNeedsScan$(trial)).pipe(
    map((searchNeedsScan) => {
      const strays = transcript.exchanges.filter(({ afterDownload }) => afterDownload).map(hasStrayAfterDownload);
      return works('It takes a template, which reads back the same.', {
        searchNeedsScan,
        // A damaged packet can draw the same stray, but not every time.
        strayAfterDownload: usual(strays) && (trial.isLineClean || strays.every(Boolean)),
        // The link's pause is the first that was enough.
        dataPacketPause: packetPauseOf(turn) > 0 && trial.isLineClean && packetPauseOf(turn) / 2,
      });
    }),
  );
};

function searchNeedsScan$(trial: Trial): Observable<boolean> {
  const { turn, scratch } = trial;
  return (scratch ? inSlot$(turn, scratch.slot, 2) : EMPTY).pipe(
    toArray(),
    map(() => false),
    catchError((error: unknown) => {
      if (isLack(error)) return of(trial.needsScan(error));
      throw error;
    }),
  );
}

/** Writes the test finger into its emptied slot, as a restore would, and then over itself. */
export const importTemplate: Probe = (trial) => {
  const { turn, transcript, scratch, stored = trial.uploaded } = trial;
  if (!scratch || !trial.isEnrolled) return of(NEEDS_ENROLMENT);
  if (!stored) return of(NEEDS_UPLOAD);
  const { slot, since } = scratch;
  const written$ = defer(() => write$(turn, { items: [{ slot, data: stored, replaces: true }], since })).pipe(
    map(orStop),
  );
  // A deletion that fails is for the next check to report.
  const emptied$ = deleteSlot$(turn, { slot, replaces: true, since }).pipe(onError(['refused'], EMPTY));
  return concat(emptied$, written$, written$).pipe(
    last(),
    concatMap(() => readBuffer$(turn)),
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
