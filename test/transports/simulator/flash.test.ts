import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { createSimulator } from '../../../transports/simulator/index.js';
import { hostOf, expectError, SEARCH } from './host.js';

const V1 = readFileSync(new URL('fixtures/flash-v1.json', import.meta.url), 'utf8');
const changed = (changes: object) => JSON.stringify({ ...JSON.parse(V1), ...changes });

describe('simulator: saved flash', () => {
  it('reads version 1, whose templates still match their fingers', () => {
    const { sim, ask, scan } = hostOf({ flash: V1 });
    expect([ask('1d'), ask('13 0000002a'), ask('1d'), ask('07 01 0007')]).to.eql(['21', '00', '000002', '0c']);
    scan('ann');
    expect(ask(SEARCH)).to.match(/^000000/);
    expect([sim.whoIs(0), sim.whoIs(7), sim.notepad[32], sim.settings.securityLevel]).to.eql(['ann', 'bob', 0x5a, 4]);
  });

  it('saves what it read, also from a file that an editor re-saved', () => {
    const resaved = `\uFEFF${V1.replaceAll('\n', '\r\n')}`;
    expect(JSON.parse(createSimulator({ flash: resaved }).saveFlash())).to.eql(JSON.parse(V1));
  });

  it('applies options on top', () => {
    const sim = createSimulator({ flash: V1, securityLevel: 2, address: undefined, enrolled: { 1: 'cat' } });
    expect(sim.settings).to.include({ securityLevel: 2, password: 42, address: 0xffffffff });
    expect([...sim.library.keys()]).to.eql([0, 1, 7]);
  });

  const [template] = JSON.parse(V1).templates;
  it('reads the largest library', () => {
    const templates = Array.from({ length: 10_000 }, (_, slot) => ({ ...template, slot }));
    expect(createSimulator({ flash: changed({ capacity: 10_000, templates }) }).library.size).to.equal(10_000);
  });

  for (const [cause, flash] of Object.entries({
    'it is empty': () => ' \n',
    'it is not JSON, or was cut short': () => V1.slice(0, 500),
    'it must be an object': () => 'null',
    'it has over 100000000 characters': () => ' '.repeat(100_000_001),
    'it has over 250000 commas and opening brackets': () => '['.repeat(250_001),
    '`templates` must be a list of up to 10000 items': () => changed({ templates: Array(10_001).fill(0) }),
    '`format` must be': () => '{}',
    '`version` must be': () => changed({ version: 2 }),
    '`settings.password` must be': () => changed({ settings: {} }),
    '`notepad` must be 512 bytes in hex': () => changed({ notepad: 'zz'.repeat(512) }),
    '`templates.1.slot` must be a whole number from 0 to 6': () => changed({ capacity: 7 }),
    '`templates.0.data` must be 496 bytes': () => changed({ templates: [{ ...template, data: '00' }] }),
    'it lists slot 0 twice': () => changed({ templates: [template, template] }),
  })) {
    it(`says ${cause}`, () => expectError(() => createSimulator({ flash: flash() }), 'invalid-file', cause));
  }
});
