import { expect } from 'chai';
import { runEpisode } from './campaign.js';
import { loadCampaign } from './build.js';
import { MUTANTS } from './mutants.js';
import { LEAST_RIGHT, shareRight, total } from './report.js';
import { EVERYDAY } from './scenario.js';

describe('a small chaos run', () => {
  it('ends right, or with a named error @sweep', async () => {
    const tally = (await loadCampaign()).runCampaign(2500, 1, EVERYDAY);
    expect(tally.violations, 'replay a seed with `npm run chaos -- --replay SEED`').to.deep.equal([]);
    expect(shareRight(tally)).to.be.at.least(LEAST_RIGHT);
    expect(tally.faults).to.include.keys(...EVERYDAY.kinds, 'restart', 'unplug');
    expect(total(tally, 'cancelled')).to.be.above(0);
    expect(total(tally, 'lacking')).to.be.above(0);
    expect(tally.outcomes.queue.right).to.be.above(0);
    expect(tally.outcomes.swap.right).to.be.above(0);
    expect(tally.outcomes['swap in a write'].right).to.be.above(0);
  });

  it('does so over a network too @sweep', async () => {
    const tally = (await loadCampaign()).runCampaign(2500, 1, { ...EVERYDAY, network: true });
    expect(tally.violations, 'replay a seed with `npm run chaos -- --network --replay SEED`').to.deep.equal([]);
    expect(shareRight(tally)).to.be.at.least(LEAST_RIGHT);
    expect(tally.faults).to.include.keys(...EVERYDAY.kinds, 'restart', 'unplug', 'drop');
  });

  it('tells the same story for the same seed', () => {
    const [first, second]: string[][] = [[], []];
    for (const story of [first, second]) runEpisode(7, EVERYDAY, (line) => story.push(line));
    expect(first).to.deep.equal(second).and.have.length.above(100);
  });

  it('catches an SDK that believes a swapped module @sweep', async () => {
    const { runCampaign } = await loadCampaign(MUTANTS['no pairing check after a match']);
    expect(runCampaign(400, 1, EVERYDAY).violations.map(({ violation: [harm] }) => harm)).to.include('false-match');
  });

  it('catches an SDK that does not test checksums @sweep', async () => {
    const { runCampaign } = await loadCampaign(MUTANTS['no checksum test']);
    expect(runCampaign(200, 1, { ...EVERYDAY, rate: 0.05, kinds: ['damaged'] }).violations).to.not.deep.equal([]);
  });
});
