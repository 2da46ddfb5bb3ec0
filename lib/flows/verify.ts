import * as t from 'io-ts';
import { concat, concatMap, EMPTY, map, type Observable } from 'rxjs';
import type { Matched, NoMatch, Prompt, Verdict } from '../events.js';
import { Dialogue } from '../glass/dialogue.js';
import { FINGER_OPTIONS, type FingerOptions } from '../glass/options.js';
import { extract$ } from '../glass/press.js';
import { Slot, Template } from '../library/options.js';
import { redoIfLost } from '../library/redo.js';
import { compare$ } from '../library/search.js';
import { checkSlot, load$, slotEmpty } from '../library/slots.js';
import { downloadTemplate$, module$, type Sensor, type Turn } from '../link/index.js';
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
    if (template && slot === undefined) return against$(turn, options, downloadTemplate$(turn, 2, template));
    if (template || slot === undefined) throw new SensorError('invalid-argument', 'Give either `slot` or `template`.');

    const fill$ = loadOrFail$(turn, slot);
    // The first load is only so that nobody is asked to press for an empty slot.
    return concat(fill$, against$(turn, options, fill$)).pipe(
      map((event) => (event.type === 'matched' ? { type: event.type, slot, score: event.score } : event)),
    );
  };
  return flow$(sensor, work, options, Options);
}

/** The template goes in after the press, since the module may have restarted unseen during the wait. */
function against$(turn: Turn, options: FingerOptions, fill$: Observable<never>): Observable<Prompt | TemplateVerdict> {
  const pressSurvives = (): boolean => turn.buffers.isValid('image');
  const judge$ = concat(fill$, compare$(turn)).pipe(redoIfLost(pressSurvives));
  return new Dialogue(turn, options).press$(extract$(turn, 1, judge$));
}

function loadOrFail$(turn: Turn, slot: number): Observable<never> {
  return module$(turn).pipe(
    concatMap(({ parameters }) => {
      checkSlot(slot, parameters.capacity);
      return load$(turn, slot, 2);
    }),
    concatMap((used) => {
      if (!used) throw slotEmpty(slot);
      return EMPTY;
    }),
  );
}
