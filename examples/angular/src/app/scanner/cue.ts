import type { FingerprintImage, ImageCaptured, Progress, RetryReason, Step } from 'r301t';
import type { PersonEnrolled, PersonVerdict } from 'r301t/people';
import { scan, startWith, type Observable } from 'rxjs';

export type ScanEvent = Step | PersonEnrolled | PersonVerdict | ImageCaptured;

/** What the scanner shows and says. */
export interface Cue {
  readonly title: string;
  readonly detail: string;
  readonly tone?: 'good' | 'warn' | 'bad';
  readonly progress?: Pick<Progress, 'done' | 'total'>;
  readonly image?: FingerprintImage;
}

export const IDLE: Cue = { title: 'Ready', detail: 'Enroll someone, identify a finger, or see its print.' };
export const LOADING: Cue = {
  title: 'Still loading people',
  detail: 'Until that is done, some get no match.',
  tone: 'warn',
};
export const AWAY: Cue = { title: 'Looking for the sensor', detail: 'Check the cable and the power.', tone: 'warn' };
export const WAITING: Cue = { title: 'Waiting for the sensor', detail: '' };
export const CANCELLED: Cue = { title: 'Cancelled', detail: 'The sensor is free again.' };
export const FAILED: Cue = { title: 'That did not work', detail: 'You can start again.', tone: 'bad' };

export const ADVICE: Record<RetryReason, string> = {
  smudged: 'That was smudged. Press flat and hold still.',
  'too-small': 'Cover more of the sensor.',
  'too-dry': 'That was too dry. Breathe on your finger.',
  'too-wet': 'That was too wet. Wipe your finger.',
  unreadable: 'That could not be read. Press flat and hold still.',
  'not-lifted': 'Take your finger right off between presses.',
  'presses-differ': 'The presses differed. Use the same finger each time.',
  interrupted: 'The connection faltered. Press once more.',
};

export function toCues(events$: Observable<ScanEvent>, presses = 1): Observable<Cue> {
  return events$.pipe(
    scan((cue, event) => nextCue(cue, event, presses), WAITING),
    startWith(WAITING),
  );
}

/** The advice of a `retry` stays until the next good press, so that there is time to read it. */
function nextCue(cue: Cue, event: ScanEvent, presses: number): Cue {
  switch (event.type) {
    case 'place-finger': {
      const { press } = event;
      const usual = press ? `Press ${press} of ${presses}.` : 'Press flat and hold still.';
      return {
        title: press && press > 1 ? 'Place the same finger again' : 'Place your finger',
        detail: cue.tone === 'warn' ? cue.detail : usual,
        tone: cue.tone,
        progress: press && { done: press - 1, total: presses },
      };
    }
    case 'captured':
      return {
        title: 'Got it',
        detail: '',
        progress: cue.progress && { ...cue.progress, done: cue.progress.done + 1 },
      };
    case 'lift-finger':
      return { ...cue, title: 'Lift your finger' };
    case 'retry':
      return { title: 'Try again', detail: ADVICE[event.reason], tone: 'warn' };
    case 'progress':
      return { title: 'Fetching the image', detail: 'You can lift your finger.', progress: event };
    case 'enrolled':
      return { title: `Enrolled ${event.person.name}`, detail: `The finger is in slot ${event.slot}.`, tone: 'good' };
    case 'matched':
      return {
        title: `Matched ${event.person.name}`,
        detail: `Slot ${event.slot}, score ${event.score}.`,
        tone: 'good',
      };
    case 'no-match': {
      const { unknownSlot, denied } = event;
      if (denied)
        return { title: 'No match', detail: `The restored rules keep ${denied.person.name} out.`, tone: 'bad' };
      const detail =
        unknownSlot === undefined ? 'This finger is not in the library.' : `Slot ${unknownSlot} has no name.`;
      return { title: 'No match', detail, tone: 'bad' };
    }
    case 'image':
      return { title: 'Image captured', detail: `${event.width} × ${event.height} pixels.`, image: event };
  }
}
