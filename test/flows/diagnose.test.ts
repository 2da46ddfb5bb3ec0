import { expect } from 'chai';
import { diagnose$, info$, watchTouch$ } from '../../lib/index.js';
import { rig } from '../support/rig.js';

const codes = ({ findings }) => findings.map(({ code }) => code);

describe('diagnose$', () => {
  it('finds a module at each of the 12 baud rates, and changes nothing on it', () => {
    for (let baudRate = 9600; baudRate <= 115200; baudRate += 9600) {
      const { sim, sensor, result, sent } = rig({ baudRate });
      const flash = sim.saveFlash();
      const diagnosis = result(diagnose$(sensor));
      expect(diagnosis).to.include({ baudRate, errorRate: 0 });
      expect(codes(diagnosis)).to.deep.equal(baudRate === 57600 ? ['working'] : ['other-baud-rate', 'working']);
      expect(sim.saveFlash()).to.equal(flash);
      expect([...new Set(sent())]).to.deep.equal(['ReadSysPara', 'TempleteNum']);
    }
  });

  for (const [code, fault] of [['silence'], ['noise', 'noise'], ['echo', 'echo']]) {
    it(`tells ${code}`, () => {
      const { sim, sensor, result, states } = rig({ address: 1 });
      if (fault === 'echo') sim.faults.inject('echo', { times: 1000 });
      if (fault === 'noise') sim.restart();
      const diagnosis = result(diagnose$(sensor));
      expect([diagnosis.baudRate, ...codes(diagnosis)]).to.deep.equal([null, code]);
      expect(states.at(-1)).to.equal('idle');
    });
  }

  it('tells a locked module, and one at the factory address', () => {
    for (const parametersWhileLocked of [false, true]) {
      const { sensor, result } = rig({ password: 9, model: { parametersWhileLocked } });
      const diagnosis = result(diagnose$(sensor));
      expect([diagnosis.baudRate, ...codes(diagnosis)]).to.deep.equal([57600, 'locked']);
    }
    const { sensor, result } = rig({}, { address: 5 });
    expect(result(diagnose$(sensor)).findings[0].hint).to.include('FFFFFFFF');
  });

  it('measures the error rate', () => {
    const { sim, sensor, result } = rig();
    sim.faults.inject('damaged', { packet: 'reply', skip: 10, times: 7 });
    const diagnosis = result(diagnose$(sensor));
    expect([diagnosis.errorRate, ...codes(diagnosis)]).to.deep.equal([0.07, 'working', 'poor-line']);
  });

  it('leaves the sensor as it was, also beside a watcher or when cancelled', () => {
    const { sim, sensor, start, advance, result, states } = rig();
    const watcher = start(watchTouch$(sensor));
    result(diagnose$(sensor));
    expect(states).to.deep.equal(['idle', 'connecting', 'ready']);
    watcher.stop();
    sim.powerOff();
    const sweep = start(diagnose$(sensor));
    advance(3000);
    sweep.stop();
    sim.powerOn();
    expect(result(info$(sensor)).baudRate).to.equal(57600);
  });
});
