// From a press to a verdict.

import { catchError, concat, concatMap, defer, EMPTY, map, of, tap, timer, toArray, type Observable } from 'rxjs';
import type { Matched, Prompt, Retry, Verdict } from '../../events.js';
import { enrollInto$ } from '../../flows/enroll.js';
import { readGlass$ } from '../../glass/finger.js';
import { extract$ } from '../../glass/press.js';
import { compare$, libraryOf, load$, lookUp$, readWhole$ } from '../../library/index.js';
import { onError, orElse } from '../../link/index.js';
import * as CODE from '../../protocol/codes.js';
import { commands } from '../../protocol/commands.js';
import { PRESS_BUFFERS, type PressBuffer } from '../../protocol/core-commands.js';
import { hasCode, SensorError } from '../../protocol/error.js';
import { holdsTemplate } from '../../protocol/template.js';
import { failed, skipped, withModel, works, type Probe, type Result } from '../result.js';
import type { Scratch } from '../scratch.js';
import { answerOf } from '../transcript.js';
import { NEEDS_ENROLMENT, NEEDS_FINGER, NEEDS_SLOT, type Trial } from '../trial.js';

/** A good module rejects an enrolled finger now and then. */
const IDENTIFY_PRESSES = 3;
/** Longer than a Touch pin chatters. */
const SETTLE_MS = 200;

export const capture: Probe = (trial) =>
  trial
    .withFinger$(of(works('It takes a finger and finds its features.')))
    .pipe(tap({ error: (error: unknown) => hasCode(error, 'refused', 'unsupported') && (trial.finger = undefined) }));

export const enroll: Probe = (trial) => {
  const { turn, scratch, finger, transcript } = trial;
  if (!finger) return of(NEEDS_FINGER);
  if (!scratch) return of(NEEDS_SLOT);
  const { slot, since } = scratch;
  // With a list, each press is searched for, as in any other enrolment.
  const allowDuplicate = trial.inventory?.slots ?? true;
  const try$ = (presses: PressBuffer): Observable<Prompt> => {
    const overwrite = scratch.isClaimed && transcript.of(commands.store).length > 0;
    scratch.claim();
    return enrollInto$(turn, slot, since, presses, { ...finger, allowDuplicate, overwrite }).pipe(
      concatMap((event) => (event.type === 'enrolled' ? EMPTY : of(event))),
      tap({ complete: () => (trial.presses = presses) }),
      catchError((error: unknown) => {
        const more = presses < 4 ? 4 : 6;
        if (error instanceof SensorError && error.confirmation === CODE.tooFewPresses && presses < more)
          return try$(more);
        throw error;
      }),
    );
  };
  const usual = PRESS_BUFFERS[(turn.model.presses ?? 2) - 1] ?? 2;
  return concat(
    trial.isEnrolled ? EMPTY : try$(usual),
    defer(() => enrolled$(trial, scratch)),
  ).pipe(onError(['already-enrolled'], [skipped('The module refuses a finger that it knows already. Try another.')]));
};

function enrolled$(trial: Trial, { slot }: Scratch): Observable<Result> {
  const { turn, presses = 2 } = trial;
  const made = libraryOf(turn).sourceOf(slot)?.template;
  return readWhole$(turn, slot).pipe(
    orElse(of(undefined)),
    map((stored) => {
      trial.stored = stored;
      const more = presses > 2 && { presses, buffers: Math.max(presses, turn.model.buffers ?? 0) };
      const stampsTemplates = stored && made && !holdsTemplate(stored, made);
      const result = works(`The test finger is enrolled in slot ${slot}.`, { ...more, stampsTemplates });
      return withModel(result, { ...more }, presses > (turn.model.presses ?? 2));
    }),
  );
}

export const identify: Probe = (trial) => {
  const { turn, scratch } = trial;
  if (!scratch || !trial.isEnrolled) return of(NEEDS_ENROLMENT);
  if (!trial.finger) return of(NEEDS_FINGER);
  const person = trial.dialogue();
  const judge$ = lookUp$(turn, 1, {}).pipe(
    concatMap((verdict): Observable<Result | Verdict | Retry> => {
      if (verdict.type !== 'matched') return of(verdict);
      if (verdict.slot !== scratch.slot) return elsewhere$(trial, verdict);
      return of(works('A new press of the test finger is found in its slot.', { scoreless: verdict.score === 0 }));
    }),
  );
  const try$ = (press: number): Observable<Prompt | Result> =>
    concat(person.liftUsedFinger$(), person.press$(extract$(turn, 1, judge$))).pipe(
      concatMap((event) => {
        if (event.type !== 'no-match' && event.type !== 'matched') return of(event);
        return press < IDENTIFY_PRESSES
          ? try$(press + 1)
          : of(failed(`The test finger was not found in ${press} presses.`));
      }),
    );
  return try$(1);
};

/** The owner may have enrolled the same finger before. Then that slot's template must match it too. */
function elsewhere$({ turn, inventory }: Trial, { slot, score }: Matched): Observable<Result> {
  const fits$ = load$(turn, slot, 2).pipe(
    concatMap((used) => (used ? compare$(turn).pipe(map(({ type }) => type !== 'no-match')) : of(false))),
    orElse(of(inventory?.slots.includes(slot) ?? true)),
  );
  const found = `A new press of the test finger is found in slot ${slot}`;
  return fits$.pipe(
    map((fits) =>
      fits
        ? works(`${found}. Unless it was enrolled there before, that is a false match.`, { scoreless: score === 0 })
        : failed(`${found}, which does not hold it. The module must not open a door.`),
    ),
  );
}

/** The finger is not needed after this. */
export const emptyGlass: Probe = (trial) => {
  const { turn, transcript } = trial;
  const hasPressed = trial.finger && transcript.of(commands.genImg).some((exchange) => answerOf(exchange) === CODE.ok);
  const judge$ = concat(readGlass$(turn), readGlass$(turn)).pipe(
    toArray(),
    map((readings) =>
      readings.includes('none')
        ? works('It sees that the glass is empty.')
        : skipped('The glass does not read empty: a finger, dirt or bright light is on it.'),
    ),
  );
  return concat(hasPressed ? trial.dialogue().lift$() : EMPTY, judge$);
};

export const touchPin: Probe = (trial) => {
  const { turn, touches } = trial;
  if (!turn.touchPin.wired) return of(skipped('The port does not see the Touch pin.'));
  if (!trial.finger) return of(NEEDS_FINGER);
  return timer(SETTLE_MS, turn.scheduler).pipe(
    map(() => {
      if (touches.length < 2)
        return failed('The Touch pin never changed. Check its wire, and that pin 6 has power.', { touch: 'dead' });
      const isLow = touches.at(-1) === true;
      return works(`The Touch pin goes ${isLow ? 'low' : 'high'} under a finger.`, { touch: isLow && 'active-low' });
    }),
  );
};
