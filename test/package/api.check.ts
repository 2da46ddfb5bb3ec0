import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { listApi, LISTING } from './api-listing.js';

describe('the public API', () => {
  it(`is as ${LISTING} lists it (after a deliberate change, run \`npm run api\`)`, async () => {
    expect(await listApi()).to.equal(readFileSync(LISTING, 'utf8'));
  });
});
