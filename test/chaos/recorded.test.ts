import { expect } from 'chai';
import { loadBundle } from './build.js';
import { EVERYDAY } from './scenario.js';

const load = (...patches) => loadBundle<typeof import('./recorded.js')>('test/chaos/recorded.ts', patches);

describe('recordings of chaos flows', () => {
  it('hold no secret and replay to the same results, on a wire and on a network @sweep', async () => {
    const { runRecorded } = await load();
    for (const network of [false, true]) expect(runRecorded(40, 1, { ...EVERYDAY, network }).problems).to.eql([]);
  });

  it('are caught if they show a damaged packet @sweep', async () => {
    const from = 'inHeader.has(i) ? byte : HIDDEN';
    const { runRecorded } = await load({ file: 'transports/recording/censor.ts', from, to: 'byte' });
    expect(runRecorded(1, 1, { ...EVERYDAY, rate: 0.05, kinds: ['damaged'] }).problems.join()).to.include('it holds');
  });
});
