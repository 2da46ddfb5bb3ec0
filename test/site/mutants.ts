import { loadBundle, type Patch } from '../chaos/build.js';

/** The site's code, less one of its defences. The run must catch each, by that harm. */
export const MUTANTS: Record<string, { harm: RegExp; patches: Patch[] }> = {
  'no tombstone for a person': {
    harm: /(admitted|left out): .* (has|would admit) /,
    patches: [
      {
        file: 'lib/people/merge.ts',
        from: 'new Set(inOrder(own.removedPeople, other.removedPeople))',
        to: 'new Set()',
      },
      { file: 'lib/people/merge.ts', from: 'lastOf(oldestFirst(own.removedPeople, other.removedPeople))', to: '[]' },
      { file: 'lib/people/roster.ts', from: '[...(roster.removedPeople ?? []), person.id]', to: '[]' },
    ],
  },
  'a revision as the receipt': {
    harm: /(admitted|left out|against a rule|false receipt): /,
    patches: [
      {
        file: 'lib/site/followers.ts',
        from: '{ receipt }: Follower,\n  { number }: Version,',
        to: '{ receipt, state }: Follower,\n  { revision }: Version,',
      },
      { file: 'lib/site/followers.ts', from: 'versions.find(({ digest }) => digest === receipt.digest)', to: 'state' },
      { file: 'lib/site/followers.ts', from: 'saved.number >= number', to: 'saved.revision >= revision' },
    ],
  },
  'no heed to the stamp of a rule': {
    harm: /(lifted|against a rule): /,
    patches: [
      {
        file: 'lib/people/access/merge.ts',
        from: 'stampA > stampB || (stampA === stampB && (isSame(a, b) || isStricter()))',
        to: 'true',
      },
    ],
  },
  "the leading version's groups, unmerged": {
    harm: /lifted: /,
    patches: [
      {
        file: 'lib/people/merge.ts',
        from: 'mergeSiteRules(own.accessRules, other.accessRules, otherLeads)',
        to: 'otherLeads ? other.accessRules : own.accessRules',
      },
    ],
  },
  "no person's rules in the manifest": {
    harm: /(against a rule|false receipt): /,
    patches: [
      {
        file: 'lib/site/manifest.ts',
        from: '...(person.accessRules && { accessRules: person.accessRules }),',
        to: '',
      },
    ],
  },
  'no groups in the manifest': {
    harm: /(against a rule|false receipt): /,
    patches: [
      {
        file: 'lib/site/manifest.ts',
        from: 'doors,\n    ...(accessRules && { accessRules }),',
        to: 'doors,',
      },
    ],
  },
  'a receipt for rules that the door does not go by': {
    harm: /false receipt: /,
    patches: [{ file: 'lib/site/follow.ts', from: 'if (admitAlike(manifest, next))', to: '' }],
  },
  'an unlock for someone who is denied': {
    harm: /verdict: .* gave "unlock/,
    patches: [
      {
        file: 'lib/door/verdicts.ts',
        from: "if (press.type === 'matched' && unlocker)",
        to: "if ((press.type === 'matched' || 'denied' in press) && unlocker)",
      },
    ],
  },
};

export const loadSite = (patches?: Patch[]) =>
  loadBundle<typeof import('./episode.js')>('test/site/episode.ts', patches);
