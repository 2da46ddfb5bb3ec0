import { expect } from 'chai';
import { from, map } from 'rxjs';
import { backup$, createSensor, enroll$, identify$, light$, watchIdentify$ } from '../../lib/index.js';
import { lightRig } from '../support/light-rig.js';
import { rig } from '../support/rig.js';

const COLORS = ['red', 'blue', 'purple', 'green', 'yellow', 'cyan', 'white'];
const EFFECTS = ['breathe', 'flash', 'on', 'off', 'fade-in', 'fade-out'];
const RED = { effect: 'on', color: 'red' };

describe('light$', () => {
  it('breathes cyan on an R503 with the known packet', () => {
    const { sim, result } = lightRig();
    const written = [];
    const open = (...args) => tapWrites(sim.transport.open(...args), written);
    const sensor = createSensor({ ...sim.transport, open }, { model: 'r503' });
    expect(result(light$(sensor, { effect: 'breathe', color: 'cyan' }))).to.eql({
      type: 'light',
      effect: 'breathe',
      color: 'cyan',
    });
    expect(written.at(-1)).to.equal('ef01ffffffff01000735015006000094');
  });

  for (const [dialect, codes, payload] of [
    ['r503', [1, 2, 3, 4, 5, 6, 7], (effect, color) => [0x35, effect, 0x50, color, 9]],
    ['hi-link', [4, 1, 5, 2, 6, 3, 7], (effect, color) => [0x3c, effect, color, color, 9]],
  ]) {
    it(`has every effect and colour of the ${dialect} dialect`, () => {
      const { sensor, result, payloads } = lightRig(dialect);
      for (const [e, effect] of EFFECTS.entries()) {
        for (const [c, color] of COLORS.entries()) {
          result(light$(sensor, { effect, color, count: 9 }));
          expect(payloads.at(-1)).to.eql(payload(e + 1, codes[c]));
        }
      }
    });
  }

  it('takes a speed, is blue and endless by default, and has no colour when off', () => {
    const { sensor, result, payloads } = lightRig();
    expect(result(light$(sensor, { effect: 'flash', speed: 7 })).color).to.equal('blue');
    expect(payloads).to.eql([[0x35, 2, 7, 2, 0]]);
    expect(result(light$(sensor, { effect: 'off' }))).to.eql({ type: 'light', effect: 'off' });
  });

  it('switches a ZFM60 on and off', () => {
    const { sensor, result, payloads } = lightRig('zfm60');
    for (const effect of ['on', 'off']) expect(result(light$(sensor, { effect }))).to.eql({ type: 'light', effect });
    expect(payloads).to.eql([[0x50], [0x51]]);
  });

  for (const [light, options, code, cause] of [
    [undefined, { effect: 'off' }, 'unsupported', 'no light'],
    ['zfm60', { effect: 'breathe' }, 'unsupported', 'on and off'],
    ['zfm60', RED, 'unsupported', 'on and off'],
    ['hi-link', { effect: 'breathe', speed: 9 }, 'unsupported', 'one speed'],
    ['r503', { effect: 'blink' }, 'invalid-argument', '`effect`'],
    ['r503', { effect: 'on', color: 'pink' }, 'invalid-argument', '`color`'],
    ['r503', { effect: 'on', colour: 'red' }, 'invalid-argument', 'colour'],
    ['r503', { effect: 'flash', count: 256 }, 'invalid-argument', '`count`'],
    ['r503', undefined, 'invalid-argument', 'options'],
  ]) {
    it(`refuses ${JSON.stringify(options)} for the dialect ${light} without opening the port`, () => {
      const { sensor, failure, states } = rig({}, { model: { light } });
      const error = failure(light$(sensor, options));
      expect([error.code, states]).to.eql([code, ['idle']]);
      expect(error.message).to.include(cause);
    });
  }

  it('still has the old colours after a ring has refused a new one', () => {
    const { sim, sensor, failure, result } = lightRig();
    sim.faults.inject('packet-error', { opcode: 0x35, confirmation: 0x1b });
    expect(failure(light$(sensor, { effect: 'on', color: 'cyan' }))).to.include({ confirmation: 0x1b });
    result(light$(sensor, RED));
    expect(sim.light).to.eql(RED);
  });

  it('does not give up on a light that has worked and then meets silence', () => {
    const { sim, sensor, failure, result } = lightRig();
    result(light$(sensor, { effect: 'off' }));
    sim.faults.inject('lost', { opcode: 0x35, packet: 'command', times: 2 });
    expect(failure(light$(sensor, RED))).to.include({ code: 'no-response', transient: true });
    result(light$(sensor, RED));
    expect(sim.light).to.eql(RED);
  });

  for (const [name, flow] of [
    ['a wait for a finger', (sensor) => identify$(sensor)],
    ['a wait inside exclusive', (sensor) => sensor.exclusive((held) => identify$(held))],
    ['a long job', (sensor) => backup$(sensor)],
    ['a watcher', (sensor) => watchIdentify$(sensor)],
  ]) {
    it(`gets into ${name}`, () => {
      const { sim, sensor, start, advance, run } = lightRig('r503', { enrolled: [...'abcdefghijklmnopqrst'] });
      const running = start(flow(sensor));
      advance(1000);
      expect(run(light$(sensor, RED)).took).to.be.below(400);
      expect([sim.light, running.ended]).to.eql([RED, false]);
    });
  }

  it('waits for the verdict once a poll has found the finger', () => {
    const { sim, sensor, start, advance, sent } = lightRig();
    sim.person.press('bob');
    const identify = start(identify$(sensor));
    advance(50);
    start(light$(sensor, RED));
    advance(2000);
    expect(sent()).to.eql(['ReadSysPara', 'GenImg', 'ReadSysPara', 'Img2Tz', 'Search', 'AuraLedConfig']);
    expect(identify.result).to.include({ type: 'matched', slot: 1 });
  });

  for (const unknownOpcode of ['silence', 0x01, 0x19, 0xfc]) {
    it(`is unsupported on a module that answers ${unknownOpcode}, and spares an enrolment between its presses`, () => {
      const { sim, sensor, start, advance, failure, who, payloads } = lightRig('r503', { model: { unknownOpcode } });
      sim.person.press('cleo');
      const enrolment = start(enroll$(sensor));
      advance(3000);
      expect(enrolment.types.at(-1)).to.equal('lift-finger');
      for (let i = 0; i < 3; i++) expect(failure(light$(sensor, RED)).code).to.equal('unsupported');
      expect(payloads).to.have.length(2);
      sim.person.lift();
      advance(500);
      sim.person.press('cleo');
      advance(5000);
      expect(enrolment.types).to.eql([
        'place-finger',
        'captured',
        'lift-finger',
        'place-finger',
        'captured',
        'enrolled',
      ]);
      expect(who()[2]).to.equal('cleo');
    });
  }
});

function tapWrites(opened$, written) {
  return from(opened$).pipe(
    map((connection) => ({
      ...connection,
      write: (bytes) => (written.push(Buffer.from(bytes).toString('hex')), connection.write(bytes)),
    })),
  );
}
