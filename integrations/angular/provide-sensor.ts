import { DestroyRef, inject, InjectionToken, NgZone, type Provider } from '@angular/core';
import { throwError } from 'rxjs';
import { createSensor, SensorError, type Sensor, type SensorOptions, type Transport } from '../../lib/index.js';
import { injectIsServer } from './platform.js';
import { createSensorOutside } from './zone.js';

export const SENSOR = new InjectionToken<Sensor>('r301t sensor');

const NO_PORT: Transport = {
  name: 'the server',
  open: () =>
    throwError(
      () =>
        new SensorError('unsupported', 'There is no sensor in server-side rendering.', {
          hint: 'Run the flow with `injectFlow`, or subscribe to it in `afterNextRender`.',
        }),
    ),
};

/**
 * Provides a sensor to an application or a component, and closes it when that is destroyed. No port is opened until a
 * flow runs. Angular keeps a route's providers after the route is left, so a sensor among them would keep its port.
 *
 * Either argument may be a function. It is called when the sensor is first injected, may use `inject`, and is never
 * called in server-side rendering.
 *
 * @example
 * ```ts
 * provideSensor(() => webSerial({ port: async () => (await navigator.serial.getPorts())[0] }));
 * provideSensor(createSimulator().transport); // in a test
 * ```
 */
export function provideSensor(
  transport: Transport | (() => Transport),
  options: SensorOptions | (() => SensorOptions) = {},
): Provider[] {
  const useFactory = (): Sensor => {
    const sensor = injectIsServer() ? create(NO_PORT, {}) : create(valueOf(transport), valueOf(options));
    inject(DestroyRef).onDestroy(() => void sensor.close());
    return sensor;
  };
  return [{ provide: SENSOR, useFactory }];
}

function create(transport: Transport, options: SensorOptions): Sensor {
  // This does no I/O, and refuses bad arguments before they are wrapped.
  const plain = createSensor(transport, options);
  // Without zone.js, Angular provides a stand-in of another class.
  const zone = inject(NgZone, { optional: true });
  return zone instanceof NgZone ? createSensorOutside(zone, transport, options) : plain;
}

function valueOf<T extends object>(given: T | (() => T)): T {
  return typeof given === 'function' ? given() : given;
}
