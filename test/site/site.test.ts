import { expect } from 'chai';
import { loadSite, MUTANTS } from './mutants.js';

describe('a whole site on virtual time', () => {
  it('admits nobody against a removal or a rule that it has confirmed, loses nobody, and agrees in the end', async () => {
    const { counts, violations } = (await loadSite()).runCampaign(1500, 1);
    expect(violations, 'replay a seed with `npm run site -- --replay SEED`').to.deep.equal([]);
    expect(counts).to.include.keys(
      'removal confirmed by all',
      'removal pending',
      'rule confirmed by all',
      'rule pending',
      'press denied',
      'press let in',
    );
  });

  for (const [name, { harm, patches }] of Object.entries(MUTANTS)) {
    it(`catches ${name} @sweep`, async () => {
      const { runEpisode } = await loadSite(patches);
      const seeds = Array.from({ length: 200 }, (_, i) => i + 1);
      expect(seeds.some((seed) => harm.test(runEpisode(seed).violation ?? ''))).to.equal(true);
    });
  }
});
