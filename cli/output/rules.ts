import { describeRules } from '../../integrations/words/index.js';
import type { PersonRules } from '../../lib/people/index.js';

/** The rules that are not the default, to follow a name. */
export function unusualRules({ groups, from, until, suspended }: PersonRules): string {
  const text = describeRules({
    groups: groups.join() === 'default' ? undefined : groups,
    from: from ?? undefined,
    until: until ?? undefined,
    suspended: suspended || undefined,
  });
  return text && `: ${text}`;
}
