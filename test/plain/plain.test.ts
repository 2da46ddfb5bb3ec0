import { expect } from 'chai';
import { loadBundle } from '../chaos/build.js';
import { MUTANTS } from '../chaos/mutants.js';

const load = (patches?) => loadBundle<typeof import('./survey.js')>('test/plain/survey.ts', patches);

describe('beside a plain client, on odd modules @sweep', () => {
  it('ends right wherever that client does, or refuses for what the module cannot show', async () => {
    const { faults, refusals } = (await load()).runSurvey(100, 1, true);
    expect(faults, 'replay a seed with `npm run plain -- --replay SEED`').to.deep.equal([]);
    expect(refusals).to.include.members(['free slot', 'download']);
  });

  it('does no harm on a faulty line', async () => {
    const { faults, endings } = (await load()).runSurvey(60, 1, false);
    expect(faults, 'replay a seed with `npm run plain -- --line faulty --replay SEED`').to.deep.equal([]);
    expect(endings).to.include('right');
  });

  it('catches an SDK that does not test checksums', async () => {
    const { runSurvey } = await load(MUTANTS['no checksum test']);
    expect(runSurvey(300, 1, false).faults).to.not.deep.equal([]);
  });
});
