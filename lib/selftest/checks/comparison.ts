// Search and Match: whether they say no when they must, and how.

import { concat, concatMap, defer, EMPTY, first, from, ignoreElements, map, of, toArray } from 'rxjs';
import type { Observable } from 'rxjs';
import { isRetry, type Retry, type Verdict } from '../../events.js';
import { readGlass$ } from '../../glass/finger.js';
import { compare$, load$, lookUp$ } from '../../library/index.js';
import { extractFeatures$, orElse, type Turn } from '../../link/index.js';
import { isBlank, viewOf } from '../../protocol/bytes.js';
import * as CODE from '../../protocol/codes.js';
import { commands } from '../../protocol/commands.js';
import type { PressBuffer } from '../../protocol/core-commands.js';
import { differs, failed, skipped, works, type Probe, type Result } from '../result.js';
import { NEEDS_ENROLMENT, NEEDS_SLOT } from '../trial.js';

/** How many stored templates are tried as strangers. */
const STRANGERS = 8;

export function inSlot$(turn: Turn, slot: number, buffer: PressBuffer = 1): Observable<Verdict | Retry> {
  return lookUp$(turn, buffer, { firstSlot: slot, lastSlot: slot });
}

export const miss: Probe = (trial) => {
  const { turn, transcript, scratch } = trial;
  if (!scratch) return of(NEEDS_SLOT);
  const search$ = defer(() => {
    const from = transcript.exchanges.length;
    return inSlot$(turn, scratch.slot).pipe(
      map((verdict) => {
        if (verdict.type === 'retry') return verdict;
        if (verdict.type === 'matched') return failed('It finds a finger in an empty slot. It must not open a door.');
        const [reply = Uint8Array.of(CODE.notFound)] = transcript
          .of(commands.search, from)
          .flatMap(({ replies }) => replies.slice(-1))
          .filter((heard) =>
            heard[0] === CODE.ok ? heard.length > commands.search.reply.size : heard[0] !== CODE.packetError,
          );
        const isRefusal = reply[0] !== CODE.ok;
        return works('It finds no finger in an empty slot.', {
          slotInMiss: !isRefusal && (viewOf(reply).getUint16(1) === 0xffff ? 0xffff : 0),
          bareRefusals: reply.length === 1,
          junkInMiss: isRefusal && !isBlank(reply.subarray(1)),
          emptyLibraryCode: reply[0] === CODE.libraryEmpty && CODE.libraryEmpty,
        });
      }),
    );
  });
  return trial.withPrint$(search$);
};

export const match: Probe = (trial) => {
  const { turn, slot, finger, isEnrolled } = trial;
  // Without a finger, buffer 1 gets one of the owner's templates.
  const same = finger ? (isEnrolled ? slot : undefined) : trial.resident;
  const copy$: Observable<unknown> = same === undefined ? extractFeatures$(turn, 2) : load$(turn, same, 2);
  return trial.withPrint$(
    concat(copy$.pipe(ignoreElements()), compare$(turn)).pipe(
      map((verdict) => {
        if (verdict.type === 'retry') return verdict;
        if (verdict.type === 'no-match') return failed('It finds that a finger does not match its own template.');
        return works('It compares two templates.', { scoreless: verdict.score === 0 });
      }),
    ),
  );
};

export const searchAgain: Probe = (trial) => {
  const { turn, scratch } = trial;
  if (!scratch || !trial.isEnrolled) return of(NEEDS_ENROLMENT);
  const search$ = inSlot$(turn, scratch.slot);
  const detail = 'One press can be searched for again.';
  const afterLook$ = concat(readGlass$(turn).pipe(ignoreElements()), search$);
  return trial.withFinger$(
    search$.pipe(
      concatMap((first) => (first.type === 'matched' ? afterLook$ : of(isRetry(first) ? first : undefined))),
      map((second) => {
        if (!second) return skipped('It needs a press that matches.');
        if (isRetry(second)) return differs('It allows one search for each press.', { searchNeedsLift: true });
        return works(detail, { missAfterGenImg: second.type === 'no-match' });
      }),
    ),
  );
};

/** Stored templates stand in for other people. Any one of them may be of the same finger, but hardly all. */
export const stranger: Probe = (trial) => {
  const { turn, scratch, inventory } = trial;
  const stored = trial.loads ? (inventory?.slots ?? []) : [];
  const [target, ...others] = [...(scratch && trial.isEnrolled ? [scratch.slot] : []), ...stored].slice(
    0,
    1 + STRANGERS,
  );
  if (target === undefined || others.length === 0)
    return of(skipped('It needs two templates, the test finger included.'));
  const rejects$ = (verdict$: Observable<{ readonly type: string }>): Observable<boolean> =>
    from(others).pipe(
      concatMap((slot) => load$(turn, slot).pipe(concatMap((loaded) => (loaded ? verdict$ : EMPTY)))),
      map(({ type }) => type !== 'matched'),
      first(Boolean, false),
    );
  const byMatch$ = rejects$(concat(load$(turn, target, 2).pipe(ignoreElements()), compare$(turn))).pipe(orElse(EMPTY));
  const judge = ([bySearch, byMatch = bySearch]: boolean[]): Result => {
    if (bySearch && byMatch) return works('It tells two fingers apart.');
    const slots = `the finger in slot ${target} for what is in slot ${others.join(', ')}`;
    if (bySearch !== byMatch)
      return failed(
        `${bySearch ? 'Match' : 'Search'} takes ${slots}, where the other does not. It must not open a door.`,
      );
    return others.length === 1
      ? skipped(`It takes ${slots}. The check needs two different fingers.`)
      : failed(`It takes ${slots}. Unless one finger was enrolled in all of these, it must not open a door.`);
  };
  return concat(rejects$(inSlot$(turn, target)), byMatch$).pipe(toArray(), map(judge));
};
