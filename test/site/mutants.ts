import { loadBundle, type Patch } from '../chaos/build.js';

/** The site's code, less one of its defences. The run must catch each. */
export const MUTANTS: Record<string, Patch[]> = {
  'no tombstone for a person': [
    { file: 'lib/people/merge.ts', from: 'new Set(inOrder(own.removedPeople, other.removedPeople))', to: 'new Set()' },
    { file: 'lib/people/merge.ts', from: 'lastOf(oldestFirst(own.removedPeople, other.removedPeople))', to: '[]' },
    { file: 'lib/people/roster.ts', from: '[...(roster.removedPeople ?? []), person.id]', to: '[]' },
  ],
  'a revision as the receipt': [
    {
      file: 'integrations/mqtt/site/followers.ts',
      from: '(this.#versions.get(receipt.digest)?.number ?? 0) >= number',
      to: 'state.revision >= revision',
    },
  ],
};

export const loadSite = (patches?: Patch[]) =>
  loadBundle<typeof import('./episode.js')>('test/site/episode.ts', patches);
