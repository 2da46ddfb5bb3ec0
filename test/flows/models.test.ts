import { expect } from 'chai';
import { from, map } from 'rxjs';
import {
  backup$,
  captureImage$,
  configure$,
  createSensor,
  deleteSlots$,
  enroll$,
  followWithLight,
  formatBackup,
  identify$,
  info$,
  orThrow,
  parseBackup,
  restore$,
  verify$,
} from '../../lib/index.js';
import { rig } from '../support/rig.js';

const totals = (events) => [...new Set(events.flatMap(({ total }) => total ?? []))];

/** A sensor whose connection to the simulator is altered. */
function through(sim, alter, options = {}) {
  return createSensor({ ...sim.transport, open: () => from(sim.transport.open()).pipe(map(alter)) }, options);
}

describe('the named models', () => {
  const DESTRUCTIVE = [0x10, 0x1a, 0x31, 0x33, 0x3b, 0x3d, 0xe0, 0xe1, 0xe3];

  for (const [model, presses, picture, bytes, light] of [
    ['r301t', 2, '192x192', 496],
    ['r307', 2, '256x288', 512],
    ['r308', 2, '256x288', 512],
    ['r503', 2, '192x192', 1536, 0x35],
    ['r558s', 4, '192x192', 496],
    ['as608', 2, '256x288', 768],
    ['hi-link', 2, '80x64', undefined, 0x3c],
  ]) {
    it(`does on the ${model} what the docs say, with no other vendor's opcode`, () => {
      const { sim, sensor, run, result, failure, by, who } = rig({ model }, { model });
      const opcodes = new Set();
      sim.log$.subscribe(({ type, opcode }) => type === 'command' && opcodes.add(opcode));
      const pressed = (flow$) => run(flow$.pipe(by('cleo'), followWithLight(sensor)));

      expect(pressed(enroll$(sensor)).types.filter((type) => type === 'captured')).to.have.length(presses);
      expect(pressed(identify$(sensor)).result).to.include({ type: 'matched', slot: 2 });
      expect(pressed(verify$(sensor, { slot: 2 })).result.type).to.equal('matched');
      const { width, height } = pressed(captureImage$(sensor)).result;
      expect(`${width}x${height}`).to.equal(picture);

      const backedUp = bytes && result(backup$(sensor));
      expect(result(deleteSlots$(sensor, { slots: [2] })).count).to.equal(1);
      if (backedUp) {
        result(restore$(sensor, backedUp));
        expect([who()[2], backedUp.backup.templates[2].data.length]).to.eql(['cleo', bytes]);
      } else expect(failure(backup$(sensor)).code).to.equal('unsupported');

      const foreign = [...opcodes].filter((opcode) => opcode > 0x1f || DESTRUCTIVE.includes(opcode));
      expect(foreign).to.eql(light ? [light] : []);
    });
  }
});

describe('image sizes', () => {
  for (const [size, expected] of [
    ['192x192', [18432]],
    ['256x288', [18432, 36864]],
    ['208x288', [18432, 36864]],
    ['80x64', [18432]],
  ]) {
    it(`takes a picture of ${size} unasked, and knows its length the next time`, () => {
      const { sensor, run, by } = rig({ model: { imageSize: size } });
      const { result, events } = run(captureImage$(sensor).pipe(by('ann')));
      expect([`${result.width}x${result.height}`, totals(events)]).to.eql([size, expected]);
      expect(totals(run(captureImage$(sensor).pipe(by('ann'))).events)).to.eql([result.pixels.length / 2]);
    });
  }

  it('does not take a picture that stalls twice for one of a smaller size', () => {
    const { sensor, sim, result, by } = rig();
    result(captureImage$(sensor).pipe(by('ann')));
    // Twenty packets are the length of 80 × 64. A whole picture has 143 before its last.
    for (const skip of [20, 20 + 143]) sim.faults.inject('late', { packet: 'data', skip, ms: 800 });
    expect(result(captureImage$(sensor).pipe(by('ann')))).to.include({ width: 192 });
  });

  it('does not do so with a first picture either, once a longer read has come', () => {
    const { sensor, sim, result, by } = rig();
    sim.faults.inject('lost', { packet: 'data', skip: 100 });
    for (const skip of [20 + 143, 20 + 2 * 143]) sim.faults.inject('late', { packet: 'data', skip, ms: 800 });
    expect(result(captureImage$(sensor).pipe(by('ann')))).to.include({ width: 192 });
  });

  it("goes by the model's size, in one upload, and identifies such a picture", () => {
    const imageSize = { width: 288, height: 208 };
    const { sensor, run, by, sent } = rig({ model: { imageSize: '208x288' } }, { model: { imageSize } });
    const { result, events } = run(captureImage$(sensor).pipe(by('bob')));
    expect(result).to.include(imageSize);
    expect([totals(events), sent().filter((name) => name === 'UpImage').length]).to.eql([[29952], 1]);
    expect(run(identify$(sensor, { image: result })).result).to.include({ type: 'matched', slot: 1 });
  });

  it('identifies a picture of a known size with no model, and refuses any other', () => {
    const { sensor, result, failure, by } = rig({ model: { imageSize: '208x288' } });
    const image = result(captureImage$(sensor).pipe(by('bob')));
    expect(result(identify$(sensor, { image }))).to.include({ type: 'matched', slot: 1 });
    expect(failure(identify$(sensor, { image: { ...image, width: 288, height: 208 } })).code).to.equal(
      'invalid-argument',
    );
  });

  it('gives the length of an image of unknown size', () => {
    // At 8 bits a pixel, these 29,952 bytes are no known size.
    const { sim, failure, by } = rig({ model: { imageSize: '208x288' } });
    const sensor = through(sim, (connection) => ({ ...connection, imageDepth: 8 }));
    const { code, message, hint } = failure(captureImage$(sensor).pipe(by('ann')));
    expect(code).to.equal('unsupported');
    expect(message).to.include('29952 bytes');
    expect(hint).to.include('`model.imageSize`').and.not.include('cable');
  });
});

describe('captureImage$ with fast', () => {
  const USUAL = { baudRate: 57600, packetSize: 128 };

  it('raises the speed before it asks, gives the same picture sooner, and puts the settings back', () => {
    const [plain, fast] = [false, true].map((fast) => {
      const { sim, sensor, run, by, sent } = rig();
      const ended = run(captureImage$(sensor, { fast }).pipe(by('ann')));
      expect(sim.settings).to.include(USUAL);
      return { ...ended, sent: sent().join() };
    });
    expect(fast.result).to.eql(plain.result);
    expect(fast.took).to.be.below(0.75 * plain.took);
    expect(fast.sent).to.match(/SetSysPara.*SetSysPara,ReadSysPara,(GenImg,)+UpImage,ReadSysPara,SetSysPara/);
  });

  it('puts them back when nobody presses, and when unsubscribed', () => {
    const { sim, sensor, failure, start, advance } = rig();
    expect(failure(captureImage$(sensor, { fast: true })).code).to.equal('finger-timeout');
    expect(sim.settings).to.include(USUAL);
    const waiting = start(captureImage$(sensor, { fast: true }));
    advance(1000);
    expect(sim.settings.baudRate).to.equal(115200);
    waiting.stop();
    advance(1000);
    expect(sim.settings).to.include(USUAL);
  });
});

describe('identify$ with a template', () => {
  for (const model of ['r301t', 'r308', 'r503', 'as608']) {
    it(`searches the library of an ${model} with no prompt`, () => {
      const { sim, sensor, run } = rig({ model }, { model });
      const search = (name, range = {}) => run(identify$(sensor, { template: sim.template(name), ...range }));
      expect(search('bob').result).to.include({ type: 'matched', slot: 1 });
      expect(search('eve').events).to.eql([{ type: 'no-match' }]);
      expect(search('bob', { lastSlot: 0 }).events).to.eql([{ type: 'no-match' }]);
    });
  }

  for (const [kind, filter] of [
    ['lost', { opcode: 0x09, packet: 'data' }],
    ['restart', { opcode: 0x04 }],
    ['stray', { opcode: 0x04 }],
  ]) {
    it(`never searches for the previous person after the fault "${kind}"`, () => {
      const { sim, sensor, result, by } = rig();
      result(identify$(sensor).pipe(by('ann')));
      sim.faults.inject(kind, filter);
      expect(result(identify$(sensor, { template: sim.template('bob') }))).to.include({ type: 'matched', slot: 1 });
    });
  }

  it('refuses a short template, and a module that cannot read one back', () => {
    const as608 = rig({ model: 'as608' });
    as608.result(identify$(as608.sensor).pipe(as608.by('ann')));
    const template = as608.sim.template('bob').subarray(0, 512);
    expect(as608.failure(identify$(as608.sensor, { template })).code).to.equal('invalid-argument');
    const { sim, sensor, failure } = rig({ model: 'hi-link' });
    expect(failure(identify$(sensor, { template: sim.template('ann') })).code).to.equal('unsupported');
  });

  it('refuses a blank, and an image with it, before it connects', () => {
    const { sim, sensor, failure, states } = rig();
    const image = { width: 192, height: 192, pixels: new Uint8Array(192 * 192) };
    expect(failure(identify$(sensor, { template: sim.template('ann'), image })).message).to.include('not both');
    expect(failure(identify$(sensor, { template: new Uint8Array(496) })).message).to.include('blank');
    expect(states).to.eql(['idle']);
  });
});

describe('security levels', () => {
  it('changes nothing on a module with another scale', () => {
    const { sim, sensor, failure, sent } = rig({ model: 'hi-link' });
    const { code, message } = failure(configure$(sensor, { securityLevel: 5, packetSize: 64 }));
    expect([code, sim.settings.securityLevel, sent()]).to.eql(['unsupported', 18, ['ReadSysPara']]);
    expect(message).to.include('18');
  });

  it('reports such a level, and changes the other settings', () => {
    const { sensor, result } = rig({ model: { securityLevels: 28 } });
    expect(result(info$(sensor)).securityLevel).to.equal(18);
    expect(result(configure$(sensor, { packetSize: 64 }))).to.include({ securityLevel: 18, packetSize: 64 });
  });

  it('sets the level of a module that does not report it', () => {
    const { sim, sensor, result } = rig({ model: 'r308' }, { model: 'r308' });
    expect(result(configure$(sensor, { securityLevel: 5 }))).to.deep.include({ securityLevel: 5, afterPowerCycle: [] });
    expect(sim.settings.securityLevel).to.equal(5);
  });

  for (const [level, played, model] of [
    [18, { securityLevels: 28 }, 'r301t'],
    [0, 'r308', 'r308'],
  ]) {
    it(`keeps a level of ${level} in a backup file`, () => {
      const { sensor, result } = rig({ model: played }, { model });
      const { backup } = result(backup$(sensor));
      expect(backup.parameters.securityLevel).to.equal(level);
      expect(orThrow(parseBackup(formatBackup(backup)))).to.eql(backup);
    });
  }
});

describe('a host that cannot follow a new baud rate', () => {
  const HOSTS = {
    'refuses it': (connection) => ({
      ...connection,
      setBaudRate: (rate) => {
        if (rate === 115200) throw new Error('Invalid argument');
        return connection.setBaudRate(rate);
      },
    }),
    'has no baud rate': (connection) => ({ ...connection, baudRate: undefined, setBaudRate: undefined }),
  };

  for (const [name, alter] of Object.entries(HOSTS)) {
    it(`leaves the module where it is if it ${name}`, () => {
      const { sim, failure, result, sent, by } = rig();
      const sensor = through(sim, alter);
      expect(failure(configure$(sensor, { baudRate: 115200 })).code).to.equal('unsupported');
      expect(result(captureImage$(sensor, { fast: true }).pipe(by('ann'))).type).to.equal('image');
      expect(sent()).not.to.include('SetSysPara');
      expect(result(info$(sensor)).baudRate).to.equal(57600);
    });
  }

  it('still moves to a rate that the adapter takes', () => {
    const { sim, failure, result } = rig();
    const sensor = through(sim, HOSTS['refuses it']);
    failure(configure$(sensor, { baudRate: 115200 }));
    expect(result(configure$(sensor, { baudRate: 19200 })).baudRate).to.equal(19200);
  });
});
