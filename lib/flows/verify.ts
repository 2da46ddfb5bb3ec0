import * as t from 'io-ts';
import { concat, concatMap, EMPTY, map, type Observable } from 'rxjs';
import { ready$ } from '../link/ask.js';
import type { Sensor } from '../link/sensor.js';
import type { Turn } from '../link/turn.js';
import { SensorError } from '../protocol/error.js';
import type { Matched, NoMatch, Prompt, Verdict } from './events.js';
import { downloadTemplate$ } from './steps/download.js';
import { flow$ } from './steps/flow.js';
import { FINGER_OPTIONS, Slot, Template, type FingerOptions } from './steps/options.js';
import { compare$ } from './steps/look-up.js';
import { Dialogue, extract$ } from './steps/press.js';
import { redoIfLost } from './steps/redo.js';
import { checkSlot, load$, slotEmpty } from './steps/slots.js';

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
  const { buffers } = turn.link;
  const pressSurvives = (): boolean => buffers.trust('image') === 'good';
  const judge$ = concat(fill$, compare$(turn)).pipe(redoIfLost(pressSurvives));
  return new Dialogue(turn, options).press$(extract$(turn, 1, judge$));
}

function loadOrFail$(turn: Turn, slot: number): Observable<never> {
  return ready$(turn).pipe(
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
