import * as t from 'io-ts';
import { catchError, concat, concatMap, EMPTY, of, type Observable, type ObservableInput } from 'rxjs';
import { askAgain, type Prompt, type Retry, type Step } from '../events.js';
import { Dialogue } from '../glass/dialogue.js';
import { glassOf } from '../glass/glass.js';
import { FINGER_OPTIONS, type FingerOptions } from '../glass/options.js';
import { extract$ } from '../glass/press.js';
import {
  alreadyEnrolled,
  checkpoint$,
  chooseSlot$,
  merge$,
  refuseDuplicate$,
  Slot,
  storeNew$,
  type Checkpoint,
  type NewTemplate,
  type SlotChoice,
} from '../library/index.js';
import { isConfirmed$, type Sensor, type Turn } from '../link/index.js';
import { Flag, integer, Method, rule } from '../protocol/check.js';
import { monotonicNow } from '../protocol/clock.js';
import { PRESS_BUFFERS, type PressBuffer } from '../protocol/core-commands.js';
import { hasCode, SensorError } from '../protocol/error.js';
import { MAX_PRESSES, type Model } from '../protocol/model.js';
import { flow$ } from './flow.js';

/** What {@link enroll$} takes. */
export interface EnrollOptions extends FingerOptions, SlotChoice {
  /** Whether a finger that is already in another slot may be enrolled again, or the only slots in which it may be. */
  readonly allowDuplicate?: boolean | readonly number[] | undefined;
  /** How many presses go into the template, up to the model's `buffers`. The default is the model's `presses`, or 2. */
  readonly presses?: number | undefined;
  /**
   * Records the new template elsewhere, such as in a database. Once Store has been sent it runs to its end, even if the flow is
   * cancelled or the sensor closed. If it fails, the slot is emptied again. The sensor is held, so run no flow in here.
   * It has 25 s: see `timeouts.callback`.
   */
  readonly commit?: ((stored: NewTemplate) => ObservableInput<unknown>) | undefined;
}

/** The finger is stored, and the slot has been checked to make sure. */
export interface Enrolled {
  /** Tells this event from the others. */
  readonly type: 'enrolled';
  /** Where its template is. */
  readonly slot: number;
}

/** A finger that no poll has seen for this long is taken to have left. */
const LONGEST_REST_MS = 60_000;

const Options = t.partial({
  ...FINGER_OPTIONS,
  slot: Slot,
  overwrite: Flag,
  allowDuplicate: rule('true, false or an array of slots', t.union([Flag, t.array(Slot)]).is),
  commit: Method,
  presses: integer(2, MAX_PRESSES),
  progress: Flag,
});

/** As the plain enrolment, and with `progress` it also emits `progress` while it scans for a free slot on a module without an index. */
export function enroll$<Shown extends boolean | undefined = false>(
  sensor: Sensor,
  options: EnrollOptions & { readonly progress?: Shown | undefined },
): Observable<(Shown extends true ? Step : Prompt) | Enrolled>;
/**
 * Takes two presses with a lift between, and stores their template. Ends with `enrolled`.
 * A finger that an earlier flow took must be lifted first.
 * It fails with `slot-occupied` or `library-full` before it asks for a finger, and with `already-enrolled` after a press.
 *
 * @example
 * ```ts
 * enroll$(sensor).subscribe((event) => console.log(event.type));
 * // place-finger, captured, lift-finger, place-finger, captured, enrolled
 * ```
 */
export function enroll$(
  sensor: Sensor,
  options?: EnrollOptions & { readonly progress?: false | undefined },
): Observable<Prompt | Enrolled>;
export function enroll$(
  sensor: Sensor,
  options: EnrollOptions & { readonly progress?: boolean | undefined } = {},
): Observable<Step | Enrolled> {
  const work = (turn: Turn): Observable<Step | Enrolled> => {
    const presses = pressesOf(turn.model, options);
    return checkpoint$(turn).pipe(
      concatMap((since) =>
        chooseSlot$(turn, options).pipe(
          concatMap((event) => {
            if (typeof event === 'number') return enrollInto$(turn, event, since, presses, options);
            return options.progress ? of(event) : EMPTY;
          }),
        ),
      ),
    );
  };
  return flow$(sensor, work, options, Options);
}

/** An R301T would take a third press, and throw the second away. */
function pressesOf({ presses: usual = 2, buffers = usual }: Model, { presses = usual }: EnrollOptions): PressBuffer {
  const buffer = PRESS_BUFFERS[presses - 1];
  if (buffer && presses <= buffers) return buffer;
  throw new SensorError('unsupported', `This model has ${buffers} buffers, so it cannot use ${presses} presses.`, {
    hint: 'Ask for fewer, or name a model that has more, such as `r503`.',
  });
}

/** The presses, up to the `last`, and the Store. */
export function enrollInto$(
  turn: Turn,
  slot: number,
  since: Checkpoint,
  last: PressBuffer,
  options: EnrollOptions,
): Observable<Prompt | Enrolled> {
  const { allowDuplicate, overwrite = false, commit } = options;
  const allowed = new Set(typeof allowDuplicate === 'object' ? allowDuplicate : []);
  let copy: number | undefined;
  const person = new Dialogue(turn, options, () => last);
  // Every press is searched, since some modules merge two different fingers. Or else a ping vouches for Img2Tz's OK.
  const check$ = (press: PressBuffer): Observable<Retry> =>
    allowDuplicate === true
      ? isConfirmed$(turn).pipe(concatMap((confirmed) => (confirmed ? EMPTY : of(askAgain('interrupted')))))
      : refuseDuplicate$(turn, press, slot, allowed, (other) => (copy = other));
  const pressAndLift$ = (press: PressBuffer): Observable<Prompt> =>
    concat(person.press$(extract$(turn, press, check$(press)), press), person.lift$());
  const enrolment$: Observable<Prompt | Enrolled> = concat(
    ...PRESS_BUFFERS.slice(0, last - 1).map(pressAndLift$),
    person.press$(extract$(turn, last, merge$(turn, check$(last))), last),
  ).pipe(
    concatMap((event) => {
      // Any press may have been the bad one, so all are taken again.
      if (event.type === 'differ') return concat(person.rescan$('presses-differ'), enrolment$);
      if (event.type !== 'merged') return of(event);
      return concat(
        storeNew$(turn, { slot, data: event.data, replaces: overwrite, since }, commit),
        of<Enrolled>({ type: 'enrolled', slot }),
      );
    }),
  );
  const hasRested = monotonicNow(turn.scheduler) - glassOf(turn).monotonicTime >= LONGEST_REST_MS;
  return concat(hasRested ? EMPTY : person.liftUsedFinger$(), enrolment$).pipe(
    // Some modules refuse a duplicate themselves, without saying where it is.
    catchError((error: unknown) => {
      const refused = hasCode(error, 'already-enrolled') && error.slot === slot;
      throw refused && copy !== undefined ? alreadyEnrolled(copy, error.confirmation) : error;
    }),
  );
}
