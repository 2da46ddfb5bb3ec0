import { whyDenied } from '../../integrations/words/index.js';
import type { TemplateVerdict, Verdict } from '../../lib/index.js';
import type { PersonVerdict } from '../../lib/people/index.js';
import type { TonedLine } from './line.js';

export function verdictLine(verdict: Verdict | TemplateVerdict | PersonVerdict): TonedLine {
  if (verdict.type === 'no-match') {
    if ('denied' in verdict && verdict.denied)
      return { text: `Denied ${verdict.denied.person.name}: ${whyDenied(verdict.denied.reason)}.`, tone: 'warning' };
    const { unknownSlot, error } = verdict;
    if (error) return { text: `No match. ${error.message}`, tone: 'bad' };
    const why =
      unknownSlot === undefined ? '' : ` The finger is in slot ${unknownSlot}, but belongs to nobody on the roster.`;
    return { text: `No match.${why}`, tone: 'warning' };
  }
  if ('person' in verdict) {
    return { text: `Matched ${verdict.person.name} (slot ${verdict.slot}, score ${verdict.score}).`, tone: 'good' };
  }
  const what = 'slot' in verdict ? `slot ${verdict.slot}` : 'the template';
  return { text: `Matched ${what} (score ${verdict.score}).`, tone: 'good' };
}
