import { expect } from 'chai';
import { createSimulator } from '../../../transports/simulator/index.js';
import { bytes, expectError, hex, hostOf, SEARCH } from './host.js';

describe('simulator: named models', () => {
  for (const [model, expected] of [
    ['r301t', [1700, 496, 18432, 0xffffffff, '00', '00']],
    ['r307', [1700, 512, 36864, 0, '00', '00']],
    ['r308', [500, 512, 36864, 0, '01', '00']],
    ['r503', [200, 1536, 18432, 0, '00', '00']],
    ['r558s', [1700, 496, 18432, 0, '00', '00']],
    ['as608', [1700, 768, 36864, 0, '00', '00']],
    ['hi-link', [1700, 496, 2560, 0, '00', '31']],
  ] as const) {
    it(`plays ${model}`, () => {
      const { sim, ask, upload } = hostOf({ model });
      const sizes = [JSON.parse(sim.saveFlash()).capacity, sim.template('ann').length, upload('0a').length];
      expect([...sizes, sim.settings.password, ask('0f').slice(0, 2), ask('08 01').slice(0, 2)]).to.eql(expected);
    });
  }

  it('lets `capacity` and a saved flash outrank the name', () => {
    const flash = createSimulator({ model: 'r503', capacity: 7 }).saveFlash();
    expect(hostOf({ model: 'r503', flash }).ask('0f').slice(10, 14)).to.equal('0007');
  });

  it('opens a flash with a high security level only on a model that has it', () => {
    const flash = createSimulator({ model: 'hi-link' }).saveFlash();
    expect(createSimulator({ model: 'hi-link', flash }).settings.securityLevel).to.equal(18);
    expectError(() => createSimulator({ flash }), 'invalid-file', '`settings.securityLevel` must be');
  });
});

describe('simulator: lights', () => {
  const OFF = { effect: 'off', color: undefined };

  it('breathes cyan on an R503, until it restarts', () => {
    const { sim, exchange, restart } = hostOf({ model: 'r503' });
    expect(hex(exchange(bytes('EF01 FFFFFFFF 01 0007 35 01 50 06 00 0094')))).to.equal('ef01ffffffff07000300000a');
    expect(sim.light).to.eql({ effect: 'breathe', color: 'cyan' });
    restart();
    expect(sim.light).to.eql(OFF);
  });

  for (const [light, codes, payload] of [
    ['r503', [1, 2, 3, 4, 5, 6, 7], (effect: number, color: number) => `35 0${effect} 50 0${color} 00`],
    ['hi-link', [4, 1, 5, 2, 6, 3, 7], (effect: number, color: number) => `3c 0${effect} 0${color} 0${color} 00`],
  ] as const) {
    it(`reads every effect and colour of ${light}, and refuses others`, () => {
      const { sim, ask } = hostOf({ model: { light } });
      const shown = (effect: number, color: number) => (ask(payload(effect, color)), sim.light);
      expect(codes.map((code) => shown(3, code).color).join()).to.equal('red,blue,purple,green,yellow,cyan,white');
      expect([1, 2, 3, 4, 5, 6].map((code) => shown(code, 1).effect).join()).to.equal(
        'breathe,flash,on,off,fade-in,fade-out',
      );
      expect(shown(4, 0)).to.eql(OFF);
      expect([ask(payload(7, 1)), ask(payload(3, 8)), sim.light]).to.eql(['1b', '1b', OFF]);
    });
  }

  it('turns on and off on a ZFM60', () => {
    const { sim, ask } = hostOf({ model: { light: 'zfm60' } });
    expect([ask('50'), sim.light.effect, ask('51'), sim.light.effect]).to.eql(['00', 'on', '00', 'off']);
  });

  it('knows its own dialect alone', () => {
    const answers = (['none', 'r503', 'hi-link', 'zfm60'] as const).map((light) => {
      const { ask } = hostOf({ model: { light } });
      return ['35 03 00 01 00', '3c 03 01 01 00', '50', '51'].map((payload) => ask(payload)).join(' ');
    });
    expect(answers).to.eql(['19 19 19 19', '00 19 19 19', '19 00 19 19', '19 19 00 00']);
  });
});

describe('simulator: sunlight', () => {
  it('takes images with no features from an empty glass, and still reads a press', () => {
    const { sim, ask, scan, log } = hostOf({ enrolled: ['ann'] });
    sim.sunlight(true);
    scan('ann');
    expect(ask(SEARCH).slice(0, 6)).to.equal('000000');
    sim.person.lift();
    expect([ask('01'), ask('02 01')]).to.eql(['00', '07']);
    expect(log.filter(({ type }) => type === 'capture')).to.have.length(1);
    sim.sunlight(false);
    expect(ask('01')).to.equal('02');
  });
});
