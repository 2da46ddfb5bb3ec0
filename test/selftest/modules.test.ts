import { expect } from 'chai';
import { loadBundle } from '../chaos/build.js';

/** Faulty lines that mislead: an enrolment ends after Store, downloads draw strays, and a load needs a Search. */
const MISLEADING = [310762, 270196, 280836];
/** Modules that hide something: a template lies beyond the index, and every load needs a Search. */
const SECRETIVE = [290570, 290816];

describe('the self-test, on odd modules @sweep', () => {
  it('tells the truth, leaves them as they were, and gives a twin that is the same', async () => {
    const { runTrial } = await loadBundle<typeof import('./trial.js')>('test/selftest/trial.ts');
    const seeds = [...Array.from({ length: 16 }, (_, i) => i + 1), ...MISLEADING, ...SECRETIVE];
    for (const seed of seeds) expect(runTrial(seed).faults, `npm run selftests -- --replay ${seed}`).to.eql([]);
  });
});
