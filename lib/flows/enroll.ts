import * as E from '#either';
import * as t from 'io-ts';
import { concat, concatMap, EMPTY, filter, from, map, of, take, type Observable } from 'rxjs';
import { ask$, ready$ } from '../link/ask.js';
import type { Sensor } from '../link/sensor.js';
import type { Turn } from '../link/turn.js';
import { isBlank } from '../protocol/bytes.js';
import { Flag } from '../protocol/check.js';
import { commands } from '../protocol/commands.js';
import { CODE, refusal } from '../protocol/confirmation.js';
import { SensorError } from '../protocol/error.js';
import type { Prompt } from './events.js';
import { chooseSlot$, type SlotChoice } from './steps/choose-slot.js';
import { flow$ } from './steps/flow.js';
import { FINGER_OPTIONS, Slot, type FingerOptions } from './steps/options.js';
import { lookUp$ } from './steps/look-up.js';
import { Dialogue, extract$, type Retry } from './steps/press.js';
import { store$ } from './steps/store.js';
import { upload$ } from './steps/upload.js';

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

type Merge = { readonly type: 'merged'; readonly data: Uint8Array } | { readonly type: 'differ' };

const Options = t.partial({ ...FINGER_OPTIONS, slot: Slot, overwrite: Flag, allowDuplicate: Flag });

/**
 * Takes two presses with a lift between, and stores their template. Ends with `enrolled`.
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
    chooseSlot$(turn, options).pipe(
      concatMap((slot) => {
        const person = new Dialogue(turn, options);
        const first$ = extract$(turn, 1, options.allowDuplicate ? EMPTY : refuseDuplicate$(turn, slot));
        const second$ = extract$(turn, 2, merge$(turn));
        const enrolment$: Observable<Prompt | Enrolled> = concat(
          person.press$(first$, 1),
          person.lift$(),
          person.press$(second$, 2),
        ).pipe(
          concatMap((event): Observable<Prompt | Enrolled> => {
            // Either press may have been the bad one, so both are taken again.
            if (event.type === 'differ') return concat(person.rescan$('presses-differ'), enrolment$);
            if (event.type !== 'merged') return of(event);
            const write = { slot, data: event.data, fresh: true, overwrite: options.overwrite };
            return concat(store$(turn, write), of<Enrolled>({ type: 'enrolled', slot }));
          }),
        );
        return enrolment$;
      }),
    );
  return flow$(sensor, work, options, Options);
}

/** The template that is about to be replaced is no duplicate, but it may hide one. */
function refuseDuplicate$(turn: Turn, slot: number): Observable<Retry> {
  const elsewhere$ = ready$(turn).pipe(
    concatMap(({ parameters }) =>
      from([
        { firstSlot: 0, lastSlot: slot - 1 },
        { firstSlot: slot + 1, lastSlot: parameters.capacity - 1 },
      ]),
    ),
    filter(({ firstSlot, lastSlot }) => firstSlot <= lastSlot),
    concatMap((range) => lookUp$(turn, 1, range)),
    filter(({ type }) => type === 'matched'),
    take(1),
  );
  return lookUp$(turn, 1, {}).pipe(
    concatMap((found) => (found.type === 'matched' && found.slot === slot ? elsewhere$ : of(found))),
    concatMap((found) => {
      if (found.type !== 'matched') return found.type === 'retry' ? of(found) : EMPTY;
      throw new SensorError('already-enrolled', `This finger is already enrolled in slot ${found.slot}.`, {
        slot: found.slot,
      });
    }),
  );
}

/** The host keeps a copy of the template, so that from here on no fault costs the person another press. */
function merge$(turn: Turn): Observable<Merge> {
  return ask$(turn, commands.regModel, {}).pipe(
    concatMap((answer) => {
      if (E.isRight(answer))
        return upload$(turn, 1).pipe(
          map((data): Merge => (isBlank(data) ? { type: 'differ' } : { type: 'merged', data })),
        );
      if (answer.left === CODE.cannotMerge) return of<Merge>({ type: 'differ' });
      throw refusal(commands.regModel, answer.left);
    }),
  );
}
