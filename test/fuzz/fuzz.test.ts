import { expect } from 'chai';
import { fuzz, TARGETS } from './targets.js';

describe('damaged input', () => {
  for (const name of Object.keys(TARGETS)) {
    it(`gives a value or a refusal: ${name}`, () => {
      const outcomes = Array.from({ length: 300 }, (_, seed) => fuzz(name, seed));
      expect(outcomes).to.include.members([true, false]);
    });
  }
});
