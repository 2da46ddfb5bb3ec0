import { expect } from 'chai';
import { filter, firstValueFrom, lastValueFrom, merge, takeUntil, tap, type Observable } from 'rxjs';
import {
  backup$,
  captureImage$,
  clearLibrary$,
  commands,
  createSensor,
  enroll$,
  identify$,
  info$,
  readTemplate$,
  restore$,
  results,
  send$,
  verify$,
  watchIdentify$,
  writeTemplate$,
  type Sensor,
  type SensorOptions,
  type Transport,
} from '../../lib/index.js';
import { createSimulator, type Simulator, type SimulatorOptions } from '../../transports/simulator/index.js';
import { errorOf } from './errors.js';

/** A transport with a simulator at its far end. */
export interface Rig {
  readonly transport: Transport;
  /** Needed only where `sim.unplug()` and `sim.plug()` do not reach the port. */
  unplug?(): Promise<void>;
  plug?(): Promise<void>;
  close?(): Promise<void>;
}

/** What every transport must do. `setUp` is told what the module is like, for transports that have to know. */
export function conforms(name: string, setUp: (sim: Simulator, module: SimulatorOptions) => Rig | Promise<Rig>): void {
  describe(`${name} as a transport`, () => {
    let sim: Simulator;
    let rig: Rig;
    let sensor: Sensor;

    const start = async (module: SimulatorOptions = {}, options?: SensorOptions) => {
      sim = createSimulator({ timing: 'instant', enrolled: ['ann', 'bob'], ...module });
      rig = await setUp(sim, module);
      sensor = createSensor(rig.transport, options);
    };
    const unplug = async () => (rig.unplug ?? sim.unplug)();
    const plug = async () => (rig.plug ?? sim.plug)();
    const pressing = <E extends { type: string }>(finger: string, flow$: Observable<E>) =>
      lastValueFrom(flow$.pipe(sim.person.follow(finger), results()));
    const expectWorking = async () =>
      expect(await pressing('bob', identify$(sensor))).to.include({ type: 'matched', slot: 1 });
    const reaches = (state: string) => firstValueFrom(sensor.state$.pipe(filter((now) => now === state)));
    const moduleGets = (opcode: number) =>
      sim.log$.pipe(filter((entry) => entry.type === 'command' && entry.opcode === opcode));

    afterEach(async () => {
      await sensor.close();
      await rig.close?.();
    });

    it('enrolls, identifies and verifies', async () => {
      await start();
      expect(await pressing('cy', enroll$(sensor))).to.include({ type: 'enrolled', slot: 2 });
      expect(sim.whoIs(2)).to.equal('cy');
      expect(await pressing('cy', identify$(sensor))).to.include({ type: 'matched', slot: 2 });
      expect(await pressing('dee', identify$(sensor))).to.include({ type: 'no-match' });
      expect(await pressing('ann', verify$(sensor, { slot: 0 }))).to.include({ type: 'matched', slot: 0 });
      expect(await pressing('bob', verify$(sensor, { slot: 0 }))).to.include({ type: 'no-match' });
    });

    it('reaches a locked module at another address', async () => {
      const identity = { password: 0x12345678, address: 0xa1b2c3d4 };
      await start(identity, identity);
      await expectWorking();
    });

    for (const templateSize of [496, 512, 768]) {
      it(`moves a template of ${templateSize} bytes in both directions`, async () => {
        await start({ model: { templateSize } });
        await lastValueFrom(writeTemplate$(sensor, { data: sim.template('cy'), slot: 7 }));
        expect(sim.library.get(7)).to.deep.equal(sim.template('cy'));
        const { data } = await lastValueFrom(readTemplate$(sensor, { slot: 1 }).pipe(results()));
        expect(data).to.deep.equal(sim.library.get(1));
      });
    }

    for (const imageSize of ['192x192', '256x288'] as const) {
      it(`moves an image of ${imageSize} in both directions`, async () => {
        await start({ model: { imageSize } });
        const image = await pressing('bob', captureImage$(sensor));
        expect(`${image.width}x${image.height}`).to.equal(imageSize);
        await pressing('ann', identify$(sensor));
        expect(await lastValueFrom(identify$(sensor, { image }))).to.include({ type: 'matched', slot: 1 });
      });
    }

    it('backs up and restores', async () => {
      await start({ enrolled: { 0: 'ann', 1: 'bob', 300: 'cy' } });
      const before = sim.library;
      const { backup } = await lastValueFrom(backup$(sensor).pipe(results()));
      await lastValueFrom(clearLibrary$(sensor));
      expect(await lastValueFrom(restore$(sensor, { backup }))).to.include({ type: 'restored', count: 3 });
      expect(sim.library).to.deep.equal(before);
    });

    it('carries on after an upload is cancelled midway', async () => {
      await start();
      const events$ = captureImage$(sensor).pipe(sim.person.follow('ann'));
      await firstValueFrom(events$.pipe(filter((event) => event.type === 'progress' && event.done > 0)));
      await expectWorking();
    });

    it('carries on after a download is cancelled midway', async () => {
      await start();
      const image = await pressing('ann', captureImage$(sensor));
      const cancelled$ = identify$(sensor, { image }).pipe(takeUntil(moduleGets(commands.downImage.opcode)), results());
      expect(await lastValueFrom(cancelled$, { defaultValue: 'cancelled' })).to.equal('cancelled');
      await expectWorking();
    });

    it('closes in the middle of a transfer, and opens again', async () => {
      await start();
      await pressing('ann', identify$(sensor));
      const close$ = moduleGets(commands.upImage.opcode).pipe(tap(() => void sensor.close()));
      expect((await errorOf(merge(close$, send$(sensor, commands.upImage)))).code).to.equal('closed');
      await sensor.close();
      sensor = createSensor(rig.transport);
      await expectWorking();
    });

    it('keeps a second sensor out', async () => {
      await start();
      await expectWorking();
      const second = createSensor(rig.transport);
      expect((await errorOf(info$(second))).code).to.equal('port-busy');
      await second.close();
      await expectWorking();
    });

    it('fails a flow when it is unplugged, and runs the next after a replug', async () => {
      await start();
      const polled = firstValueFrom(moduleGets(commands.genImg.opcode));
      const failure = errorOf(identify$(sensor));
      await polled.then(unplug);
      expect((await failure).code).to.equal('disconnected');
      await plug();
      await expectWorking();
    });

    it('keeps a watcher alive through an unplug', async () => {
      await start();
      const verdict = firstValueFrom(watchIdentify$(sensor));
      await reaches('ready');
      await Promise.all([reaches('reconnecting'), unplug()]);
      await plug();
      await reaches('ready');
      sim.person.press('bob');
      expect(await verdict).to.include({ type: 'matched', slot: 1 });
    });
  });
}
