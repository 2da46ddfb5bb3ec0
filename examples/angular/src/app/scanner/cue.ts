import type { FingerprintImage, ImageCaptured, Progress, RetryReason, Step } from 'r301t';
import type { PersonEnrolled, PersonVerdict } from 'r301t/people';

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
export const WAITING: Cue = { title: 'Waiting for the sensor', detail: '' };
export const CANCELLED: Cue = { title: 'Cancelled', detail: 'The sensor is free again.' };
export const FAILED: Cue = { title: 'That did not work', detail: 'You can start again.', tone: 'bad' };

const ADVICE: Record<RetryReason, string> = {
  smudged: 'That was smudged. Press flat and hold still.',
  'too-small': 'Cover more of the sensor.',
  'too-dry': 'That was too dry. Breathe on your finger.',
  'too-wet': 'That was too wet. Wipe your finger.',
  unreadable: 'That could not be read. Press flat and hold still.',
  'not-lifted': 'Take your finger right off between presses.',
  'presses-differ': 'The presses differed. Use the same finger both times.',
  interrupted: 'The connection faltered. Press once more.',
};

/** The advice of a `retry` stays until the next good press, so that there is time to read it. */
export function nextCue(cue: Cue, event: ScanEvent): Cue {
  switch (event.type) {
    case 'place-finger': {
      const { press } = event;
      const usual = press ? `Press ${press} of 2.` : 'Press flat and hold still.';
      return {
        title: press === 2 ? 'Place the same finger again' : 'Place your finger',
        detail: cue.tone === 'warn' ? cue.detail : usual,
        tone: cue.tone,
        progress: press && { done: press - 1, total: 2 },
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
      const { unknownSlot } = event;
      const detail =
        unknownSlot === undefined ? 'This finger is not in the library.' : `Slot ${unknownSlot} has no name.`;
      return { title: 'No match', detail, tone: 'bad' };
    }
    case 'image':
      return { title: 'Image captured', detail: `${event.width} × ${event.height} pixels.`, image: event };
  }
}
