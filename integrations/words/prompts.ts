import type { Prompt, RetryReason } from '../../lib/index.js';

const REASONS: Record<RetryReason, string> = {
  smudged: 'The print was smudged.',
  'too-small': 'Too little of the finger was on the glass.',
  'too-dry': 'The finger is too dry.',
  'too-wet': 'The finger is too wet.',
  unreadable: 'The print could not be read.',
  'not-lifted': 'The finger was not lifted.',
  'presses-differ': 'The two presses differ.',
  interrupted: 'The scan was interrupted.',
};

export function whyRetry(reason: RetryReason): string {
  // A later release's door may have other reasons.
  return Object.hasOwn(REASONS, reason) ? REASONS[reason] : REASONS.unreadable;
}

export function promptFor(prompt: Prompt): { readonly text: string; readonly tone: 'strong' | 'quiet' | 'warning' } {
  switch (prompt.type) {
    case 'place-finger':
      return {
        text: (prompt.press ?? 1) > 1 ? 'Place the same finger again.' : 'Place your finger on the sensor.',
        tone: 'strong',
      };
    case 'captured':
      return { text: 'Got it.', tone: 'quiet' };
    case 'lift-finger':
      return { text: 'Lift your finger.', tone: 'strong' };
    case 'retry':
      return { text: `${whyRetry(prompt.reason)} Try again.`, tone: 'warning' };
  }
}
