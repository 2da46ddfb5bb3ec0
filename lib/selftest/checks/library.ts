// What the module says of its slots, beside what they hold.

import * as E from '#either';
import { catchError, concat, concatMap, filter, ignoreElements, map, of, tap, type Observable } from 'rxjs';
import { isResult } from '../../events.js';
import {
  checkpoint$,
  chooseSlot$,
  damagedSlots,
  inventory$,
  loadChar$,
  report$,
  roughInventory$,
  upload$,
  type Report,
} from '../../library/index.js';
import { askOptional$, Lack, onError, orElse } from '../../link/index.js';
import { isBlank } from '../../protocol/bytes.js';
import { monotonicNow } from '../../protocol/clock.js';
import * as CODE from '../../protocol/codes.js';
import { commands } from '../../protocol/commands.js';
import { SensorError } from '../../protocol/error.js';
import { ability, tried$ } from '../../settings/abilities.js';
import { lackIn } from '../evidence.js';
import { differs, failed, inFull, skipped, works, type Probe, type Result } from '../result.js';
import { Scratch } from '../scratch.js';
import { NEEDS_ENROLMENT, NEEDS_SLOT, type Trial } from '../trial.js';

const NEEDS_TEMPLATE = skipped('It shows only with a template in a slot that is known.');
/** On a poor line, a scan of every slot can take an hour. */
const LONGEST_POOR_SCAN_MS = 120_000;
/** With these a module may refuse to delete from a slot that is empty. */
const NOTHING_TO_DELETE = [CODE.unreadableSlot, 0x10, 0x22, 0x23];

export const list: Probe = (trial) => {
  const { turn } = trial;
  const deadline = monotonicNow(turn.scheduler) + LONGEST_POOR_SCAN_MS;
  const survey$ = concat(
    tried$(loadChar$(turn, turn.capacity - 1, 1)).pipe(tap((loads) => (trial.loads = loads))),
    report$(turn, true).pipe(tap((report) => (trial.reported = report))),
    roughInventory$(turn, { thorough: true, sample: 'all' }).pipe(
      tap(() => {
        if (monotonicNow(turn.scheduler) > deadline && trial.tally.isPoor)
          throw new SensorError('line-fault', 'A scan of every slot would take too long.');
      }),
      filter(isResult),
      tap((inventory) => (trial.inventory = inventory)),
    ),
  );
  return concat(survey$.pipe(ignoreElements()), inventory$(turn).pipe(filter(isResult))).pipe(
    map(({ slots }) => {
      if (trial.inventory?.unreadable) throw damagedSlots(trial.inventory);
      return works(`${slots.length} of its slots ${slots.length === 1 ? 'is' : 'are'} in use.`);
    }),
  );
};

/** No finger is stored in a module that would not delete it. */
export const freeSlot: Probe = (trial) => {
  const { turn, results } = trial;
  if (results.get('list')?.outcome === 'skipped') return of(skipped('It needs the list of slots.'));
  const deletion$ = (slot: number): Observable<unknown> =>
    trial.finger ? askOptional$(turn, commands.deletChar, { slot, count: 1 }, { usual: NOTHING_TO_DELETE }) : of(true);
  return checkpoint$(turn).pipe(
    concatMap((since) =>
      chooseSlot$(turn, {}).pipe(
        filter(isResult),
        concatMap((slot) => deletion$(slot).pipe(map((answer) => ({ slot, answer })))),
        map(({ slot, answer }) => {
          if (answer instanceof Lack) return failed(`No slot is used, since it could not be emptied. ${answer.reason}`);
          trial.scratch = new Scratch(turn, slot, since, trial.onLeftBehind);
          return works(`Slot ${slot} is free.`);
        }),
      ),
    ),
    onError(['library-full'], [skipped('Every slot is in use.')]),
  );
};

export const emptySlot: Probe = (trial) => {
  const { turn, transcript, scratch } = trial;
  if (trial.loads === false) return of(failed(ability('load', false).message));
  if (!scratch) return of(NEEDS_SLOT);
  const load$ = loadChar$(turn, scratch.slot, 1);
  const detail = 'It loads an empty slot without complaint, so scans are slow.';
  const leftOver$ = load$.pipe(
    concatMap(() => upload$(turn, 1).pipe(map(isBlank), orElse(of(false)))),
    map((blank) => works(detail, { loadsEmptySlots: blank ? 'zeros' : 'stale' })),
  );
  return load$.pipe(
    concatMap((loaded) => {
      const code = transcript.lastReply(commands.loadChar)?.[0];
      if (!loaded)
        return of(
          works('It refuses to load an empty slot.', { emptySlotCode: (code === 0x22 || code === 0x23) && code }),
        );
      return trial.finger || trial.resident !== undefined ? trial.withPrint$(leftOver$) : leftOver$;
    }),
  );
};

/** The slots that surely hold a template, or `undefined` where slots cannot be asked. */
function usedSlots({ loads, inventory, scratch, isEnrolled }: Trial): number[] | undefined {
  if (!loads || !inventory) return undefined;
  return [...inventory.slots, ...inventory.damaged, ...(scratch && isEnrolled ? [scratch.slot] : [])].sort(
    (a, b) => a - b,
  );
}

/** An enrolment that has failed may have stored its template all the same. */
function mayHaveStored({ isEnrolled, transcript }: Trial): boolean {
  return !isEnrolled && transcript.of(commands.store).length > 0;
}

export const index: Probe = (trial) =>
  mayHaveStored(trial)
    ? of(NEEDS_ENROLMENT)
    : report$(trial.turn, true).pipe(map((report) => judgeIndex(trial, report)));

function judgeIndex(trial: Trial, { indexed, complete, covered, capacity }: Report): Result {
  const { transcript, reported, scratch, isEnrolled } = trial;
  if (covered === 0) {
    const answer = lackIn(transcript.of(commands.readIndexTable));
    const unknownOpcode = (answer === 0x01 || answer === 0xfc || answer === 'silence') && answer;
    return differs(ability('index', false).message, { index: 'none', unknownOpcode });
  }
  if (covered < capacity) return differs(`Its index ends at slot ${covered - 1}.`, { index: 'four-pages' });
  const before = reported && scratch && isEnrolled ? [...reported.indexed, scratch.slot] : undefined;
  const used = usedSlots(trial) ?? before?.sort((a, b) => a - b);
  if (complete && (!used || used.length + indexed.length === 0)) return NEEDS_TEMPLATE;
  if (complete && used?.join() === indexed.join()) return works('Its index lists the slots that are in use.');
  return differs('Its index does not agree with its slots, so they are tried one by one.', { index: 'shifted' });
}

export const count: Probe = (trial) =>
  askOptional$(trial.turn, commands.templeteNum, {}).pipe(
    map((answer) => {
      if (answer instanceof Lack || E.isLeft(answer)) return differs(ability('count', false).message);
      return mayHaveStored(trial) ? NEEDS_ENROLMENT : judgeCount(trial, answer.right.count);
    }),
  );

function judgeCount(trial: Trial, count: number): Result {
  const { turn, reported, inventory, isEnrolled } = trial;
  const before = reported?.count;
  // A count that is one too high looks like a damaged slot. One that is stuck at the capacity does not.
  const unseen = count < turn.capacity ? (inventory?.unreadable ?? 0) - (inventory?.damaged.length ?? 0) : 0;
  const known = usedSlots(trial)?.length;
  const due = known === undefined ? (isEnrolled && before !== undefined ? before + 1 : undefined) : known + unseen;
  const { indexed = [], covered = 0 } = reported ?? {};
  // An index that is shifted lacks slot 0 even if the library is full.
  const isFull = due === undefined ? new Set([0, ...indexed]).size >= covered : due === turn.capacity;
  const isEmpty = (due ?? indexed.length) === 0;
  const cost = 'The index and the slots are asked.';
  if (count === 0 && !isEmpty) return differs(cost, { count: 'zero' });
  if (count >= turn.capacity && !isFull) return differs(cost, { count: 'capacity' });
  if (due === undefined || isEmpty) return NEEDS_TEMPLATE;
  if (isFull) return skipped('It shows only in a library that is not full.');
  return count === due
    ? works('Its count of templates is right.')
    : differs(`It counts ${count} of ${due} templates. ${cost}`);
}

/** The index and the count must be as before, too, since not every module can show that a slot is empty. */
export const remove: Probe = (trial) => {
  const { turn, scratch, reported } = trial;
  if (!scratch?.isClaimed) return of(NEEDS_ENROLMENT);
  const { slot } = scratch;
  const left = `The test finger may still be in slot ${slot}, where it can match. Empty it: \`r301t delete ${slot}\`.`;
  const summary = (report?: Report): string => [report?.count, report?.indexed].join();
  const after$ = trial.stopped === undefined && !trial.loads ? report$(turn, true) : of(reported);
  return concat(scratch.release$(), after$).pipe(
    map((report) => {
      if (summary(report) !== summary(reported)) return failed(`Its count or index is not as it was. ${left}`);
      return trial.isEnrolled ? works(`The test finger is deleted from slot ${slot}.`) : NEEDS_ENROLMENT;
    }),
    catchError((error: unknown) => {
      if (error instanceof SensorError && error.code !== 'closed') return of(failed(`${left} ${inFull(error)}`));
      throw error;
    }),
  );
};
