import { expect } from 'chai';
import { filter, lastValueFrom, take } from 'rxjs';
import { backup$, commands, createSensor, identify$, info$, type Sensor } from '../../../lib/index.js';
import {
  createSimulator,
  simulatedUsbDevice,
  type SimulatedUsbOptions,
  type SimulatorOptions,
} from '../../../transports/simulator/index.js';
import { usb } from '../../../transports/usb/index.js';
import { errorOf } from '../errors.js';

describe('USB on a troubled device', () => {
  let sensor: Sensor;
  const setUp = (front: SimulatedUsbOptions, module: SimulatorOptions = {}) => {
    const sim = createSimulator({ timing: 'instant', enrolled: ['ann'], ...module });
    const device = simulatedUsbDevice(sim, front);
    sensor = createSensor(usb({ device }), { timeouts: { command: 1000 } });
    const moduleGets = (opcode: number) =>
      sim.log$.pipe(
        filter((entry) => entry.type === 'command' && entry.opcode === opcode),
        take(1),
      );
    const identify = () => lastValueFrom(identify$(sensor).pipe(sim.person.follow('ann')));
    return { sim, device, moduleGets, identify };
  };
  afterEach(() => sensor.close());

  for (const mode of ['bulk', 'mass-storage', 'control-bulk'] as const) {
    for (const [api, direction] of [
      ['node-usb', 'in'],
      ['webusb', 'out'],
    ] as const) {
      it(`recovers from a stall of ${direction} in ${mode} mode, as ${api} reports it`, async () => {
        const { device, moduleGets, identify } = setUp({ mode, api });
        moduleGets(commands.img2Tz.opcode).subscribe(() => device.stall(direction));
        expect(await identify()).to.include({ type: 'matched', slot: 0 });
      });
    }

    for (const [method, message] of [
      ['transferIn', 'transferIn error: Fault'],
      ['transferOut', 'transferOut error: Fault'],
      ['controlTransferIn', 'controlTransferIn error: hardware fault or protocol violation'],
    ] as const) {
      if (method === 'controlTransferIn' && mode !== 'control-bulk') continue;

      it(`recovers from a bus fault of ${method} in ${mode} mode, each time`, async () => {
        const { device, identify } = setUp({ mode });
        const states: string[] = [];
        sensor.state$.subscribe((state) => states.push(state));
        const working = { [method]: device[method] };
        let faults = 0;
        const failOnce = () => {
          faults++;
          Object.assign(device, working);
          return Promise.reject(new Error(message));
        };
        for (let round = 0; round < 2; round++) {
          device[method] = failOnce;
          expect(await identify()).to.include({ type: 'matched', slot: 0 });
        }
        expect([faults, states]).to.deep.equal([2, ['idle', 'connecting', 'ready']]);
      });

      it(`is lost at the second bus fault in a row of ${method} in ${mode} mode`, async () => {
        const { device } = setUp({ mode });
        let faults = 0;
        device[method] = () => {
          faults++;
          return Promise.reject(new Error(message));
        };
        expect([(await errorOf(info$(sensor))).code, faults]).to.deep.equal(['disconnected', 2]);
      });
    }

    it(`closes with a read pending in ${mode} mode`, async () => {
      const { sim, device } = setUp({ mode });
      await lastValueFrom(info$(sensor));
      sim.powerOff();
      const { transferIn } = device;
      const reading = new Promise<void>((resolve) => {
        device.transferIn = (endpoint, length, timeout) => {
          if (length === 64) resolve();
          return transferIn(endpoint, length, timeout);
        };
      });
      const failure = errorOf(info$(sensor));
      await reading.then(() => sensor.close());
      expect([(await failure).code, device.opened]).to.deep.equal(['closed', false]);
    });
  }

  for (const [mode, api] of [
    ['mass-storage', 'webusb'],
    ['control-bulk', 'node-usb'],
  ] as const) {
    it(`gets past a reply that never comes in ${mode} mode, on ${api}`, async () => {
      const { sim, identify } = setUp({ mode, api });
      sim.faults.inject('lost', { opcode: commands.search.opcode, direction: 'to-host' });
      expect(await identify()).to.include({ type: 'matched', slot: 0 });
    });
  }

  it('gives back a device that does not answer', async () => {
    const { sim, device } = setUp({ mode: 'mass-storage' });
    sim.powerOff();
    expect((await errorOf(info$(sensor))).code).to.equal('no-response');
    await sensor.close();
    expect(device.opened).to.equal(false);
  });

  it('does not back up templates that were cut at 512 bytes', async () => {
    setUp({ mode: 'mass-storage' }, { model: { templateSize: 768 } });
    expect((await errorOf(backup$(sensor))).hint).to.match(/template ?size/i);
  });
});
