import { expect } from 'chai';
import { runCampaign } from './campaign.js';
import { loadSite, MUTANTS } from './mutants.js';

describe('a whole site on virtual time', () => {
  for (const model of ['roster', 'words'] as const)
    it(`does no harm in one episode of the ${model} model`, () => {
      expect(runCampaign(model, 100, 1).violations).to.deep.equal([]);
    });

  it('admits nobody against a removal or a rule that it has confirmed, loses nobody, and agrees in the end @sweep', async () => {
    const { counts, violations } = (await loadSite()).runCampaign('roster', 1500, 1);
    expect(violations, 'replay a seed with `npm run site -- --model roster --replay SEED`').to.deep.equal([]);
    expect(counts).to.include.keys(
      'removal confirmed by all',
      'removal pending',
      'rule confirmed by all',
      'rule pending',
      'press denied',
      'press let in',
    );
  });

  it('says nothing untrue of its health or its locks, and lets no old request overtake a later change @sweep', async () => {
    const { counts, violations } = (await loadSite()).runCampaign('words', 500, 1);
    expect(violations, 'replay a seed with `npm run site -- --model words --replay SEED`').to.deep.equal([]);
    expect(counts).to.include.keys(
      ...['ok', 'degraded', 'down', 'unknown'].map((health) => `health ${health}`),
      ...['done', 'failed', 'busy'].map((outcome) => `lock ${outcome}`),
      ...['late', 'overtaken'].map((code) => `request refused as ${code}`),
    );
  });

  for (const model of ['roster', 'words'] as const)
    for (const [name, { harm, patches }] of Object.entries(MUTANTS[model])) {
      it(`catches ${name} @sweep`, async () => {
        const { runEpisode } = await loadSite(patches);
        const seeds = Array.from({ length: 200 }, (_, i) => i + 1);
        expect(seeds.some((seed) => harm.test(runEpisode(model, seed).violation ?? ''))).to.equal(true);
      });
    }
});
