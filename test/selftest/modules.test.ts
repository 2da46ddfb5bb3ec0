import { expect } from 'chai';
import { loadBundle } from '../chaos/build.js';

describe('the self-test, on odd modules @sweep', () => {
  it('tells the truth, leaves them as they were, and gives a twin that is the same', async () => {
    const { runTrial } = await loadBundle<typeof import('./trial.js')>('test/selftest/trial.ts');
    for (let seed = 1; seed <= 16; seed++)
      expect(runTrial(seed).faults, `npm run selftests -- --replay ${seed}`).to.eql([]);
  });
});
