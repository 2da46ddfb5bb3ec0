import { describeRules } from '../../integrations/words/index.js';
import { differences, PERSON_DEFAULTS, rulesOf } from '../../lib/door/for-adapters.js';
import type { PersonRules } from '../../lib/people/index.js';

/** The number, and the rules that are not the default, to follow a name. */
export function unusualRules({ number, ...rules }: PersonRules & { readonly number?: string }): string {
  const text = describeRules({ number, ...differences(PERSON_DEFAULTS, rulesOf({ accessRules: rules })) });
  return text && `: ${text}`;
}
