import { expect } from 'chai';
import { loadBundle } from '../chaos/build.js';

/** The seeds of rare cases. */
const RARE = {
  'a faulty line ends the enrolment after Store': 310762,
  'it draws strays after downloads': 270196,
  'it makes a load need a Search': 280836,
  'it is lost, and a refused command seems ignored': 300985,
  'a template lies beyond the index': 290570,
  'the slots start at 1 and are full, without a finger': 290816,
  'the same with a finger': 300260,
};

describe('the self-test, on odd modules @sweep', () => {
  it('tells the truth, leaves them as they were, and gives a twin that is the same', async () => {
    const { runTrial } = await loadBundle<typeof import('./trial.js')>('test/selftest/trial.ts');
    const seeds = [...Array.from({ length: 16 }, (_, i) => i + 1), ...Object.values(RARE)];
    for (const seed of seeds) expect(runTrial(seed).faults, `npm run selftests -- --replay ${seed}`).to.eql([]);
  });
});
