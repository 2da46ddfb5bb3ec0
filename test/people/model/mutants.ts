import { loadBundle, type Patch } from '../../chaos/build.js';

/** The SDK, less one of its defences. The run must catch each. */
export const MUTANTS: Readonly<Record<string, readonly Patch[]>> = {
  // Each slot is read once, and from then on its number stands for that template.
  "no check of a slot's content": [
    { file: 'lib/people/recognize.ts', from: 'let owner: Owner | undefined;', to: 'let owner; const table = [];' },
    { file: 'lib/people/recognize.ts', from: '{ ...hit, others$ }', to: '(table[hit.slot] ??= { ...hit, others$ })' },
  ],
};

export function loadCampaign(patches: readonly Patch[] = []): Promise<typeof import('./campaign.js')> {
  return loadBundle('test/people/model/campaign.ts', patches);
}
