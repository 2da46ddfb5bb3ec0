import { expect } from 'chai';
import * as campaign from './campaign.js';
import { loadCampaign, MUTANTS } from './mutants.js';

describe('a small run of people, against a model', () => {
  it('does no harm in one episode', () => {
    expect(campaign.runCampaign(campaign.EPISODE, 1).violations).to.deep.equal([]);
  });

  it('gives no wrong name, loses nobody, and ends with each module equal to the roster @sweep', () => {
    const { counts, violations } = campaign.runCampaign(400, 1);
    expect(violations, 'replay a seed with `npm run people -- --replay SEED`').to.deep.equal([]);
    expect(counts).to.include.keys('enrolled', 'matched', 'removed', 'renamed', 'synced');
    expect(counts).to.include.keys('kill', 'line fault', 'other program', 'swap in mid-flow');
    expect(counts).to.include.keys('store stalls', 'inside exclusive', 'two syncs');
  });

  it('syncs a module that has replaced one with larger templates of nearly the same bytes', () => {
    expect(campaign.runEpisode(271_487, { operations: campaign.EPISODE }).violation).to.equal(undefined);
  });

  for (const operation of ['enroll', 'adopt', 'sync', 'remove']) {
    it(`survives a kill at every step of ${operation} @sweep`, () => {
      const { steps, violations } = campaign.killAtEveryStep(operation);
      expect(violations).to.deep.equal([]);
      expect(steps).to.be.above(1);
    });
  }

  it("catches an SDK that does not check a slot's content @sweep", async () => {
    const { runCampaign } = await loadCampaign(MUTANTS["no check of a slot's content"]);
    expect(runCampaign(1000, 1).violations.map(({ harm }) => harm)).to.include('wrong-name');
  });
});
