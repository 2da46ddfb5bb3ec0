import { provide, render, useTestBed } from './test-bed.js';
import { inject, InjectionToken, Injector } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { expect } from 'chai';
import { injectSensor, injectSensorState, provideSensor } from '../../integrations/angular/index.js';
import { configure$, identify$, info$, SensorError, toPromise, watchIdentify$ } from '../../lib/index.js';
import { createSimulator, simulatedSerialPort } from '../../transports/simulator/index.js';
import { webSerial } from '../../transports/web-serial/index.js';
import { clock } from '../support/rig.js';

describe('provideSensor', () => {
  useTestBed();
  let time, sim;
  const injected = () => TestBed.runInInjectionContext(() => ({ sensor: injectSensor(), state: injectSensorState() }));

  beforeEach(() => {
    time = clock();
    sim = createSimulator({ scheduler: time.scheduler, enrolled: ['ann'] });
  });

  it('gives everyone the same sensor, and opens no port until a flow runs', () => {
    let opens = 0;
    provide(provideSensor({ ...sim.transport, open: () => (opens++, sim.transport.open()) }));
    const { sensor, state } = injected();
    time.advance(1000);
    expect(injected().sensor).to.equal(sensor);
    expect([opens, state()]).to.deep.equal([0, 'idle']);

    expect(time.result(identify$(sensor).pipe(sim.person.follow('ann')))).to.include({ type: 'matched', slot: 0 });
    expect([opens, state()]).to.deep.equal([1, 'ready']);
  });

  it('shows the state through an unplug', () => {
    provide(provideSensor(sim.transport));
    const { sensor, state } = injected();
    time.start(watchIdentify$(sensor));
    const after = (change) => (change(), time.advance(3000), state());
    expect([state(), after(() => {}), after(sim.unplug), after(sim.plug)]).to.deep.equal([
      'connecting',
      'ready',
      'reconnecting',
      'ready',
    ]);
  });

  it('calls functions for the transport and the options in an injection context', () => {
    const LOCKED = new InjectionToken('locked');
    provide(
      { provide: LOCKED, useValue: createSimulator({ scheduler: time.scheduler, password: 7 }) },
      provideSensor(
        () => inject(LOCKED).transport,
        () => ({ password: inject(LOCKED).settings.password }),
      ),
    );
    expect(time.result(info$(injected().sensor)).capacity).to.equal(1700);
  });

  it("is replaced by a test's one provider, so that the real transport is never made", () => {
    const real = provideSensor(() => expect.fail('The real transport was made.'));
    provide(real, provideSensor(sim.transport));
    expect(time.result(info$(injected().sensor)).capacity).to.equal(1700);
  });

  it('keeps what the connection can do', () => {
    provide(provideSensor(sim.transport));
    time.result(configure$(injected().sensor, { baudRate: 115200 }));
    expect(sim.settings.stored.baudRate).to.equal(115200);
    expect(time.result(info$(injected().sensor)).capacity).to.equal(1700);
  });

  it('uses a serial port that is granted after start-up', async () => {
    const granted = [];
    provide(provideSensor(() => webSerial({ port: async () => granted[0] })));
    const { sensor } = injected();
    expect(await toPromise(info$(sensor)).catch(({ code }) => code)).to.equal('port-not-found');
    granted.push(simulatedSerialPort(createSimulator({ timing: 'instant' })));
    expect((await toPromise(info$(sensor))).capacity).to.equal(1700);
  });

  describe('closes the sensor and frees its port', () => {
    const closesWith = (sensor, destroy) => {
      const watcher = time.start(watchIdentify$(sensor));
      time.advance(1000);
      expect(time.failure(sim.transport.open()).code).to.equal('port-busy');
      destroy();
      time.advance(1000);
      expect(watcher).to.include({ ended: true, error: undefined });
      expect(time.run(sim.transport.open()).error).to.equal(undefined);
    };

    it('with the application', () => {
      provide(provideSensor(sim.transport));
      closesWith(injected().sensor, () => TestBed.resetTestingModule());
    });

    it('with the component that provides it', () => {
      const fixture = render(
        { template: '', providers: [provideSensor(sim.transport)] },
        class {
          sensor = injectSensor();
        },
      );
      closesWith(fixture.componentInstance.sensor, () => fixture.destroy());
    });

    it('with a plain injector', () => {
      const injector = Injector.create({
        providers: [provideSensor(sim.transport), { provide: 'sensor', useFactory: injectSensor }],
      });
      closesWith(injector.get('sensor'), () => injector.destroy());
    });
  });

  for (const [what, providers, complaint] of [
    ['no provider', () => [], 'No sensor is provided'],
    ['no transport', () => provideSensor(() => undefined), 'needs a transport'],
    ['a bad option', () => provideSensor(sim.transport, { scheduler: 5 }), 'scheduler'],
  ]) {
    it(`names the cause when it has ${what}`, () => {
      provide(providers());
      expect(injected).to.throw(SensorError, complaint);
    });
  }

  it('names the function that is called outside an injection context', () => {
    expect(injectSensorState).to.throw('injectSensorState() can only be used within an injection context');
  });
});
