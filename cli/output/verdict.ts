import type { TemplateVerdict, Verdict } from '../../lib/index.js';
import type { TonedLine } from './line.js';

export function verdictLine(verdict: Verdict | TemplateVerdict): TonedLine {
  if (verdict.type === 'no-match') return { text: 'No match.', tone: 'warning' };
  const what = 'slot' in verdict ? `slot ${verdict.slot}` : 'the template';
  return { text: `Matched ${what} (score ${verdict.score}).`, tone: 'good' };
}
