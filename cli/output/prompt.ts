import { describePrompt, type Prompt } from '../../lib/index.js';
import type { TonedLine } from './line.js';

const TONES = { 'place-finger': 'strong', captured: 'quiet', 'lift-finger': 'strong', retry: 'warning' } as const;

export function promptLine(prompt: Prompt): TonedLine {
  // The reason for a lift is on the line above.
  const text = describePrompt(prompt.type === 'lift-finger' ? { type: prompt.type } : prompt);
  return { text, tone: TONES[prompt.type] };
}
