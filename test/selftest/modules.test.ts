import { expect } from 'chai';
import { loadBundle } from '../chaos/build.js';

/** The faulty line ends this module's enrolment after Store, so its index and count show one template more. */
const FAILS_AFTER_STORE = 310762;

describe('the self-test, on odd modules @sweep', () => {
  it('tells the truth, leaves them as they were, and gives a twin that is the same', async () => {
    const { runTrial } = await loadBundle<typeof import('./trial.js')>('test/selftest/trial.ts');
    const seeds = [...Array.from({ length: 16 }, (_, i) => i + 1), FAILS_AFTER_STORE];
    for (const seed of seeds) expect(runTrial(seed).faults, `npm run selftests -- --replay ${seed}`).to.eql([]);
  });
});
