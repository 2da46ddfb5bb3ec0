import { expect } from 'chai';
import { concatMap, throwError, timer } from 'rxjs';
import { diagnose$, identify$, info$, watchTouch$ } from '../../lib/index.js';
import { changed } from '../support/adapter.js';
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
      expect(new Set(sent())).to.deep.equal(
        new Set([
          'ReadSysPara',
          'TempleteNum',
          'ReadIndexTable',
          'LoadChar',
          'UpChar',
          'DownChar',
          'Match',
          'ReadNotepad',
        ]),
      );
    }
  });

  for (const code of ['silence', 'noise', 'echo', 'deaf']) {
    it(`tells ${code}`, () => {
      const { sim, sensor, result, states } = rig({
        address: 1,
        model: code === 'noise' ? { powerOnBytes: [0x13, 0x37] } : {},
      });
      if (code === 'echo') sim.faults.inject('echo', { times: 1000 });
      if (code === 'noise' || code === 'deaf') sim.restart();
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

  for (const [model, ...lacking] of [
    [{}],
    [{ lacks: { UpChar: 0x31 } }, 'upload'],
    [{ upload: 'zeros' }, 'upload'],
    [{ lacks: { LoadChar: 'silence' } }, 'load'],
    [{ lacks: { DownChar: 0x19 } }, 'download'],
    [{ lacks: { Match: 0x01 } }, 'download'],
    [{ lacks: { TempleteNum: 0xfc, ReadNotepad: 0x19 } }, 'count', 'notepad'],
    [{ count: 'zero' }, 'count'],
    [{ count: 'zero', index: 'none' }, 'count', 'index'],
    [{ index: 'shifted' }, 'index'],
  ]) {
    it(`lists what ${JSON.stringify(model)} cannot do`, () => {
      const { sensor, result } = rig({ model });
      const diagnosis = result(diagnose$(sensor));
      expect(codes(diagnosis)).to.deep.equal(['working']);
      expect(diagnosis.abilities).to.have.length(7);
      expect(diagnosis.abilities.filter(({ works }) => works === false).map(({ name }) => name)).to.deep.equal(lacking);
    });
  }

  it('does not judge transfers while the library is empty', () => {
    const { sensor, result } = rig({ enrolled: [] });
    const untried = result(diagnose$(sensor)).abilities.filter(({ works }) => works !== true);
    expect(untried.map(({ name, works }) => [name, works])).to.deep.equal([
      ['upload', null],
      ['download', null],
    ]);
  });

  it('hears a module that refuses ReadSysPara, and gives the speed, the code and the cure', () => {
    const unnamed = rig({ model: 'r308', baudRate: 19200 });
    const diagnosis = unnamed.result(diagnose$(unnamed.sensor));
    expect([diagnosis.baudRate, diagnosis.errorRate, ...codes(diagnosis)]).to.deep.equal([
      19200,
      0,
      'other-baud-rate',
      'needs-model',
    ]);
    expect(diagnosis.findings[1].message).to.match(/19200 baud.*code 01/);
    expect(diagnosis.findings[1].hint).to.include('--model r308');

    const named = rig({ model: 'r308' }, { model: 'r308' });
    const { findings, abilities } = named.result(diagnose$(named.sensor));
    expect([findings.map(({ code }) => code), abilities[0].works]).to.deep.equal([['working'], false]);
  });

  it('calls a lossless link with jitter slow, and counts no error', () => {
    const { sim, scheduler, result } = rig();
    let n = 0;
    const jittery = changed(sim, ({ write }) => ({
      write: (data) => timer(20 + ((n++ * 37) % 131), scheduler).pipe(concatMap(() => write(data))),
    }));
    const diagnosis = result(diagnose$(jittery));
    expect([diagnosis.errorRate, ...codes(diagnosis)]).to.deep.equal([0, 'working', 'slow']);
  });

  it('skips the rates that the adapter refuses', () => {
    const { sim, result } = rig({ baudRate: 115200 });
    const picky = changed(sim, ({ setBaudRate }) => ({
      setBaudRate: (rate) =>
        [28800, 48000].includes(rate) ? throwError(() => new Error('EINVAL')) : setBaudRate(rate),
    }));
    const diagnosis = result(diagnose$(picky));
    expect([diagnosis.baudRate, ...codes(diagnosis)]).to.deep.equal([
      115200,
      'other-baud-rate',
      'working',
      'rates-skipped',
    ]);
    expect(diagnosis.findings[2].message).to.include('28800, 48000');
  });

  it('names another program on the port, as errors do', () => {
    const other = 'The port is also open in gpsd.';
    const { sim, result, failure } = rig();
    const sensor = changed(sim, () => ({ interference: () => other }));
    expect(result(diagnose$(sensor)).findings[1]).to.include({ code: 'port-shared', hint: other });
    sim.faults.inject('damaged', { opcode: 0x01, packet: 'reply', times: Infinity });
    expect(failure(identify$(sensor)).hint).to.match(/^The port is also open in gpsd/);
    sim.powerOff();
    expect(failure(info$(sensor))).to.include({ code: 'no-response', hint: other });
    expect(codes(result(diagnose$(sensor)))).to.deep.equal(['port-shared', 'silence']);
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
