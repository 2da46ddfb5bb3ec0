import { expect } from 'chai';
import fc from 'fast-check';
import { deflateSync } from 'node:zlib';
import { createSimulator } from '../../../transports/simulator/index.js';
import { decodeTemplate } from '../../../transports/simulator/prints/template.js';
import { hostOf, SEARCH } from './host.js';

/** `PRESSES=100000` runs the long version. */
const PRESSES = Number(process.env.PRESSES ?? 1700);
const NAMES = Array.from({ length: 1700 }, (_, i) => `finger ${i}`);

describe('simulator: prints', () => {
  it(`finds the right one of 1700 for ${PRESSES} presses at level 3, with scores that vary @sweep`, () => {
    const { ask, scan, log } = hostOf({ enrolled: NAMES, timing: 'instant' });
    const scores = new Set<string>();
    for (let i = 0; i < PRESSES; i++, log.length = 0) {
      scan(NAMES[i % 1700]);
      const reply = ask(SEARCH);
      expect(reply.slice(0, 6)).to.equal((i % 1700).toString(16).padStart(6, '0'));
      scores.add(reply.slice(6));
    }
    expect(scores.size).to.be.above(20);
  }).timeout(600_000);

  it(`matches none of ${PRESSES} strangers with 1700 at level 1 @sweep`, () => {
    const { ask, scan, log } = hostOf({ enrolled: NAMES, securityLevel: 1, timing: 'instant' });
    for (let i = 0; i < PRESSES; i++, log.length = 0) {
      scan(`stranger ${i}`);
      expect(ask(SEARCH)).to.equal('0900000000');
    }
  }).timeout(600_000);

  it('passes a poor press at level 1 and fails it at level 5', () => {
    const names = NAMES.slice(0, 100);
    const { sim, ask } = hostOf({ enrolled: names });
    for (const name of names) {
      sim.person.press(name, { quality: 'poor' });
      const codes = ['01', '02 01', '0e 05 01', SEARCH, '0e 05 05', SEARCH].map((payload) => ask(payload).slice(0, 2));
      expect(codes).to.eql(['00', '00', '00', '00', '00', '09']);
    }
  });

  it('fills a template with bytes that do not compress', () => {
    for (const templateSize of [256, 496, 1536]) {
      const template = createSimulator({ model: { templateSize } }).template('ann');
      expect(deflateSync(template).length).to.be.above(templateSize);
    }
  });

  it('reads any name back from a padded template, and nothing from a damaged or a cut one', () => {
    const sim = createSimulator();
    const name = fc.string({ unit: 'binary', minLength: 1, maxLength: 32 });
    fc.assert(
      fc.property(name, fc.nat(495), fc.nat(7), (finger, at, bit) => {
        const template = sim.template(finger);
        expect(decodeTemplate(Uint8Array.of(...template, 0, 0))?.finger).to.equal(finger);
        expect(decodeTemplate(template.slice(0, 495))).to.equal(undefined);
        expect(decodeTemplate(template.map((byte, i) => (i === at ? byte ^ (1 << bit) : byte)))).to.equal(undefined);
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});
