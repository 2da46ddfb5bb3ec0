import { expect } from 'chai';
import { loadSite, MUTANTS } from './mutants.js';

describe('a whole site on virtual time', () => {
  it('admits nobody whose removal it has confirmed, loses nobody, and agrees in the end', async () => {
    const { counts, violations } = (await loadSite()).runCampaign(2000, 1);
    expect(violations, 'replay a seed with `npm run site -- --replay SEED`').to.deep.equal([]);
    expect(counts).to.include.keys('removal confirmed by all', 'removal pending');
  });

  for (const [name, patches] of Object.entries(MUTANTS)) {
    it(`admits someone with ${name} @sweep`, async () => {
      const { violations } = (await loadSite(patches)).runCampaign(10_000, 1);
      expect(violations.join('\n')).to.match(/: (admitted|left out): /);
    });
  }
});
