// The module's settings, its notepad and its random numbers.

import * as E from '#either';
import { concatMap, defer, map, of, repeat, toArray, type Observable } from 'rxjs';
import { askOptional$, assumeModel, Lack, module$, run$, type Turn } from '../../link/index.js';
import * as CODE from '../../protocol/codes.js';
import { commands } from '../../protocol/commands.js';
import { SLOT_STATE_CODES } from '../../protocol/confirmation.js';
import { NOTEPAD_PAGES } from '../../protocol/notepad.js';
import { ability } from '../../settings/abilities.js';
import { readPages$ } from '../../settings/notepad-pages.js';
import { differs, failed, withModel, works, type Probe, type Result, type Seen } from '../result.js';
import type { Trial } from '../trial.js';

const R301T = { capacity: 1700, systemId: 9, securityLevels: 5 };
/** Lets the link do without ReadSysPara until the true capacity is found. */
export const UNKNOWN_CAPACITY = 1;
const LAST_SLOT = 0xffff;

export const settings: Probe = (trial) =>
  askOptional$(trial.turn, commands.readSysPara, {}).pipe(
    map((answer) => {
      if (answer instanceof Lack || E.isLeft(answer)) return differs(ability('settings', false).message);
      const { systemId, securityLevel, packetSize } = answer.right;
      trial.packetSize = packetSize;
      const extra =
        (trial.transcript.lastReply(commands.readSysPara)?.length ?? 0) - 1 - commands.readSysPara.reply.size;
      return works(`Its security level is ${securityLevel}, and its data packets have ${packetSize} bytes.`, {
        systemId: systemId !== R301T.systemId && systemId,
        extraParameterBytes: extra > 0 && extra,
        securityLevels: securityLevel > R301T.securityLevels && 28,
      });
    }),
  );

/** Whether LoadChar says that there is no such slot. */
function isBeyond$(turn: Turn, slot: number): Observable<boolean> {
  const usual = [CODE.beyondLibrary, CODE.unreadableSlot, ...SLOT_STATE_CODES];
  return askOptional$(turn, commands.loadChar, { buffer: 1, slot }, { usual }).pipe(
    map((answer) => !(answer instanceof Lack) && E.isLeft(answer) && answer.left === CODE.beyondLibrary),
  );
}

/** The first slot that does not exist, between one that does and one that does not. */
function end$(turn: Turn, within: number, beyond: number): Observable<number> {
  const middle = (within + beyond) >> 1;
  if (middle === within) return of(beyond);
  return isBeyond$(turn, middle).pipe(
    concatMap((isBeyond) => (isBeyond ? end$(turn, within, middle) : end$(turn, middle, beyond))),
  );
}

export const capacity: Probe = (trial) => {
  const { turn } = trial;
  // Not every module answers properly for a slot that it lacks, so none is asked beyond a capacity that is known.
  const measured$ = defer(() => {
    const last = turn.capacity === UNKNOWN_CAPACITY ? LAST_SLOT : turn.capacity - 1;
    return isBeyond$(turn, last).pipe(concatMap((isBeyond) => (isBeyond ? end$(turn, 0, last) : of(undefined))));
  });
  return measured$.pipe(
    concatMap((measured) =>
      isBeyond$(turn, 0).pipe(
        concatMap((lacksSlotZero) =>
          module$(turn).pipe(
            map(({ reportsParameters }) => judge(trial, reportsParameters, measured, { lacksSlotZero })),
          ),
        ),
      ),
    ),
  );
};

function judge(trial: Trial, reports: boolean, measured: number | undefined, seen: Seen): Result {
  const { turn } = trial;
  const stated = turn.capacity;
  const capacity = measured ?? stated;
  if (!reports && capacity === UNKNOWN_CAPACITY)
    return failed((trial.stopped = 'Nothing shows how many slots it has. Name its model, such as `--model r308`.'));
  if (capacity !== stated) assumeModel(turn, { capacity });
  const other =
    reports && capacity < stated
      ? `it claims ${stated}`
      : capacity !== R301T.capacity && `an R301T has ${R301T.capacity}`;
  const result = other
    ? differs(`It has ${capacity} slots, where ${other}.`, seen)
    : works(`It has ${capacity} slots.`, seen);
  // The model has a capacity only if the module's own word is missing or wrong.
  return turn.model.capacity === undefined ? result : withModel(result, { capacity }, capacity !== trial.told.capacity);
}

export const notepad: Probe = ({ turn }) =>
  readPages$(turn, 0, NOTEPAD_PAGES).pipe(map(() => works(`All ${NOTEPAD_PAGES} pages of its notepad can be read.`)));

export const random: Probe = ({ turn }) =>
  askOptional$(turn, commands.getRandomCode, {}).pipe(
    concatMap((answer) => {
      if (answer instanceof Lack) return of(failed(`It gives no random numbers. ${answer.reason}`));
      return run$(turn, commands.getRandomCode, {}).pipe(
        repeat(3),
        toArray(),
        map((draws) => new Set(draws.map(({ value }) => value)).size > 1),
        map((varies) => (varies ? works('Its random numbers vary.') : failed('Its random number is always the same.'))),
      );
    }),
  );
