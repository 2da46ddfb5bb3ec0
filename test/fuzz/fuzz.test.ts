import { expect } from 'chai';
import { sweep } from '../support/sweep.js';
import { fuzz, TARGETS } from './targets.js';

describe('damaged input', () => {
  const short = { seeds: 40, seen: [false] };
  const whole = { seeds: 300, seen: [true, false] };
  for (const name of Object.keys(TARGETS)) {
    sweep(`gives a value or a refusal: ${name}`, { short, whole }, ({ seeds, seen }) => {
      const outcomes = Array.from({ length: seeds }, (_, seed) => fuzz(name, seed));
      expect(outcomes).to.include.members(seen);
    });
  }
});
