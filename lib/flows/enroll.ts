import * as t from 'io-ts';
import { concat, concatMap, EMPTY, of, type Observable } from 'rxjs';
import type { Prompt } from '../events.js';
import { Dialogue } from '../glass/dialogue.js';
import { FINGER_OPTIONS, type FingerOptions } from '../glass/options.js';
import { extract$, merge$ } from '../glass/press.js';
import { chooseSlot$, type SlotChoice } from '../library/choose-slot.js';
import { Slot } from '../library/options.js';
import { refuseDuplicate$ } from '../library/search.js';
import { store$ } from '../library/store.js';
import type { Sensor, Turn } from '../link/index.js';
import { Flag } from '../protocol/check.js';
import { flow$ } from './flow.js';

/** What {@link enroll$} takes. */
export interface EnrollOptions extends FingerOptions, SlotChoice {
  /** Whether a finger that is already in another slot may be enrolled again. */
  readonly allowDuplicate?: boolean;
}

/** The finger is stored, and the slot has been read to make sure. */
export interface Enrolled {
  /** Tells this event from the others. */
  readonly type: 'enrolled';
  /** Where its template is. */
  readonly slot: number;
}

const Options = t.partial({ ...FINGER_OPTIONS, slot: Slot, overwrite: Flag, allowDuplicate: Flag });

/**
 * Takes two presses with a lift between, and stores their template. Ends with `enrolled`.
 * A finger that an earlier flow took must be lifted first.
 * It fails with `slot-occupied` or `library-full` before it asks for a finger, and with `already-enrolled` after one press.
 *
 * @example
 * ```ts
 * enroll$(sensor).subscribe((event) => console.log(event.type));
 * // place-finger, captured, lift-finger, place-finger, captured, enrolled
 * ```
 */
export function enroll$(sensor: Sensor, options: EnrollOptions = {}): Observable<Prompt | Enrolled> {
  const work = (turn: Turn): Observable<Prompt | Enrolled> =>
    chooseSlot$(turn, options).pipe(concatMap((slot) => enrollInto$(turn, slot, options)));
  return flow$(sensor, work, options, Options);
}

function enrollInto$(turn: Turn, slot: number, options: EnrollOptions): Observable<Prompt | Enrolled> {
  const { allowDuplicate, overwrite } = options;
  const person = new Dialogue(turn, options);
  const twoPresses$ = concat(
    person.press$(extract$(turn, 1, allowDuplicate ? EMPTY : refuseDuplicate$(turn, slot)), 1),
    person.lift$(),
    person.press$(extract$(turn, 2, merge$(turn)), 2),
  );
  const enrolment$: Observable<Prompt | Enrolled> = twoPresses$.pipe(
    concatMap((event) => {
      // Either press may have been the bad one, so both are taken again.
      if (event.type === 'differ') return concat(person.rescan$('presses-differ'), enrolment$);
      if (event.type !== 'merged') return of(event);
      return concat(
        store$(turn, { slot, data: event.data, fresh: true, overwrite }),
        of<Enrolled>({ type: 'enrolled', slot }),
      );
    }),
  );
  return concat(person.liftUsedFinger$(), enrolment$);
}
