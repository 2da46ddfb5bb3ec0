import { assertInInjectionContext, DestroyRef, inject, signal, type Signal } from '@angular/core';
import { SensorError, type Sensor, type SensorState } from '../../lib/index.js';
import { SENSOR } from './provide-sensor.js';

/** The sensor of the nearest {@link provideSensor}, for any flow. Throws `invalid-argument` if there is none. */
export function injectSensor(): Sensor {
  assertInInjectionContext(injectSensor);
  const sensor = inject(SENSOR, { optional: true });
  if (sensor) return sensor;
  throw new SensorError('invalid-argument', 'No sensor is provided here.', {
    hint: 'Add `provideSensor(transport)` to the providers of the application, the route or the component.',
  });
}

/** Where the sensor's connection stands. It is `idle` until a flow runs: reading it does not connect. */
export function injectSensorState(): Signal<SensorState> {
  assertInInjectionContext(injectSensorState);
  const state = signal<SensorState>('idle');
  const subscription = injectSensor().state$.subscribe((now) => state.set(now));
  inject(DestroyRef).onDestroy(() => subscription.unsubscribe());
  return state.asReadonly();
}
