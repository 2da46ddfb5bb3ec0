import * as t from 'io-ts';
import { concat, concatMap, defer, EMPTY, map, of, throwError, type Observable } from 'rxjs';
import { isRetry, type Matched, type NoMatch, type Prompt, type Retry, type Verdict } from '../events.js';
import { Dialogue } from '../glass/dialogue.js';
import { FINGER_OPTIONS, type FingerOptions } from '../glass/options.js';
import { extract$ } from '../glass/press.js';
import { checkSlot, compare$, isInUse$, load$, loadsExactly, lookUp$, Slot, slotEmpty } from '../library/index.js';
import { Template } from '../protocol/template.js';
import { downloadTemplate$, module$, orElse, type Sensor, type Turn } from '../link/index.js';
import { SensorError } from '../protocol/error.js';
import { flow$ } from './flow.js';

/** What {@link verify$} takes to compare a finger with a slot. */
export interface VerifySlotOptions extends FingerOptions {
  /** The slot that holds the template. */
  readonly slot: number;
}

/** What {@link verify$} takes to compare a finger with a template that the host keeps. */
export interface VerifyTemplateOptions extends FingerOptions {
  /** As `readTemplate$` gave it. */
  readonly template: Uint8Array;
}

/** Whether a finger fits a template that is in no slot. */
export type TemplateVerdict = Omit<Matched, 'slot'> | NoMatch;

type AnyOptions = Partial<VerifySlotOptions & VerifyTemplateOptions>;
const Options = t.partial({ ...FINGER_OPTIONS, slot: Slot, template: Template });

/**
 * Waits for a finger and compares it with one template. Ends with `matched` or `no-match`.
 * It completes for a stranger too, so never write `concat(verify$(…), unlock$)`: look at the event.
 */
export function verify$(sensor: Sensor, options: VerifySlotOptions): Observable<Prompt | Verdict>;
/** Waits for a finger and compares it with a template that the host keeps. Its `matched` has no slot. */
export function verify$(sensor: Sensor, options: VerifyTemplateOptions): Observable<Prompt | TemplateVerdict>;
export function verify$(sensor: Sensor, options: AnyOptions): Observable<Prompt | Verdict | TemplateVerdict> {
  const work = (turn: Turn): Observable<Prompt | Verdict | TemplateVerdict> => {
    const { slot, template } = options;
    if (template && slot === undefined) return byTemplate$(turn, template, options);
    if (template || slot === undefined) throw new SensorError('invalid-argument', 'Give either `slot` or `template`.');
    return bySlot$(turn, slot, options).pipe(
      map((event) => (event.type === 'matched' ? { type: event.type, slot, score: event.score } : event)),
    );
  };
  return flow$(sensor, work, options, Options);
}

function byTemplate$(turn: Turn, template: Uint8Array, options: FingerOptions): Observable<Prompt | TemplateVerdict> {
  const fill$ = downloadTemplate$(turn, 2, template);
  return concat(
    // Nobody is asked to press for a template that the module cannot take.
    module$(turn).pipe(concatMap(({ templateLength }) => (templateLength === template.length ? EMPTY : fill$))),
    new Dialogue(turn, options).press$(extract$(turn, 1, match$(turn, fill$))),
  );
}

/** Where LoadChar or Match cannot be relied on, a Search of that one slot does the same. */
function bySlot$(turn: Turn, slot: number, options: FingerOptions): Observable<Prompt | TemplateVerdict> {
  const refuseEmpty = (used: boolean): Observable<never> => (used ? EMPTY : throwError(() => slotEmpty(slot)));
  const fill$ = load$(turn, slot, 2).pipe(concatMap(refuseEmpty));
  const search$ = lookUp$(turn, 1, { firstSlot: slot, lastSlot: slot });
  // A match with no score may be how this module says no, so Search gets a say if the module allows one.
  const byMatch$ = match$(turn, fill$).pipe(
    concatMap((verdict) =>
      verdict.type === 'matched' && verdict.score === 0
        ? search$.pipe(map((found) => (isRetry(found) ? verdict : found)))
        : of(verdict),
    ),
    orElse(search$),
  );
  return module$(turn).pipe(
    concatMap((module) => {
      checkSlot(slot, module.parameters.capacity);
      const judge$ = defer(() => (loadsExactly(turn) ? byMatch$ : search$));
      return concat(
        // Nobody is asked to press for an empty slot.
        fill$.pipe(orElse(isInUse$(turn, slot, of(false)).pipe(concatMap(refuseEmpty), orElse(EMPTY)))),
        new Dialogue(turn, options).press$(extract$(turn, 1, judge$)),
      );
    }),
  );
}

/** The template goes in after the press, since the module may have restarted unseen during the wait. */
function match$(turn: Turn, fill$: Observable<never>): Observable<TemplateVerdict | Retry> {
  return concat(fill$, compare$(turn));
}
