import { expect } from 'chai';
import { loadBundle } from '../chaos/build.js';

/** Lines whose faults look like quirks: one ends the enrolment after Store, and one draws strays after downloads. */
const MISLEADING = [310762, 270196];

describe('the self-test, on odd modules @sweep', () => {
  it('tells the truth, leaves them as they were, and gives a twin that is the same', async () => {
    const { runTrial } = await loadBundle<typeof import('./trial.js')>('test/selftest/trial.ts');
    const seeds = [...Array.from({ length: 16 }, (_, i) => i + 1), ...MISLEADING];
    for (const seed of seeds) expect(runTrial(seed).faults, `npm run selftests -- --replay ${seed}`).to.eql([]);
  });
});
