import type { Prompt, RetryReason } from './events.js';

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

/**
 * What to tell the person, in English. The wording may change. A `lift-finger` after a poor press begins with what was
 * wrong, since a view that shows only the latest prompt never shows the `retry`.
 *
 * @example
 * ```ts
 * describePrompt({ type: 'place-finger', press: 2 }); // 'Place the same finger again.'
 * ```
 */
export function describePrompt(prompt: Prompt): string {
  switch (prompt.type) {
    case 'place-finger':
      return (prompt.press ?? 1) > 1 ? 'Place the same finger again.' : 'Place your finger on the sensor.';
    case 'captured':
      return 'Got it.';
    case 'lift-finger':
      return prompt.reason ? `${whyRetry(prompt.reason)} Lift your finger.` : 'Lift your finger.';
    case 'retry':
      return `${whyRetry(prompt.reason)} Try again.`;
  }
}
