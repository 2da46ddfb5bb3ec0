import type { Enrolled, FingerprintImage, ImageCaptured, Progress, RetryReason, Step, Verdict } from 'r301t';

export type ScanEvent = Step | Enrolled | Verdict | ImageCaptured;

/** What the scanner shows and says. */
export interface Cue {
  readonly title: string;
  readonly detail: string;
  readonly tone?: 'good' | 'warn' | 'bad';
  /** How many good presses the flow has, and how many it needs. */
  readonly presses?: { readonly done: number; readonly total: number };
  readonly progress?: Progress;
  readonly image?: FingerprintImage;
}

export const IDLE: Cue = { title: 'Ready', detail: 'Enroll a finger, identify one, or look at its print.' };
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

export function firstCue(presses: number): Cue {
  return { title: 'Waiting for the sensor', detail: '', presses: { done: 0, total: presses } };
}

/** A `retry` is followed at once by `lift-finger`, so its advice stays until the next good press. */
export function nextCue(cue: Cue, event: ScanEvent): Cue {
  const { done = 0, total = 1 } = cue.presses ?? {};
  switch (event.type) {
    case 'place-finger':
      return {
        ...cue,
        title: done > 0 ? 'Place the same finger again' : 'Place your finger',
        detail:
          cue.tone === 'warn'
            ? cue.detail
            : total > 1
              ? `Press ${done + 1} of ${total}.`
              : 'Press flat and hold still.',
      };
    case 'captured':
      return { title: 'Got it', detail: '', presses: { done: Math.min(done + 1, total), total } };
    case 'lift-finger':
      return { ...cue, title: 'Lift your finger' };
    case 'retry': {
      const kept = event.reason === 'presses-differ' ? 0 : Math.min(done, total - 1);
      return { title: 'Try again', detail: ADVICE[event.reason], tone: 'warn', presses: { done: kept, total } };
    }
    case 'progress':
      return { title: 'Fetching the image', detail: 'You can lift your finger.', progress: event };
    case 'enrolled':
      return { title: `Enrolled in slot ${event.slot}`, detail: 'The sensor now knows this finger.', tone: 'good' };
    case 'matched':
      return { title: `Matched slot ${event.slot}`, detail: `The score is ${event.score}.`, tone: 'good' };
    case 'no-match':
      return { title: 'No match', detail: 'This finger is not in the library.', tone: 'bad' };
    case 'image':
      return { title: 'Image captured', detail: `${event.width} × ${event.height} pixels.`, image: event };
  }
}
