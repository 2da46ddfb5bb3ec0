// An operator is handed no sensor, so an error is its only way to learn which clock the flow ran on.

import { tap, type MonoTypeOperatorFunction, type SchedulerLike } from 'rxjs';
import { SensorError } from './error.js';

const clocks = new WeakMap<SensorError, SchedulerLike>();

/** Notes the sensor's scheduler for the error that a flow ends with. */
export function withErrorClock<T>({ scheduler }: { readonly scheduler: SchedulerLike }): MonoTypeOperatorFunction<T> {
  return tap({ error: (error: unknown) => error instanceof SensorError && clocks.set(error, scheduler) });
}

export function clockOf(error: SensorError): SchedulerLike | undefined {
  return clocks.get(error);
}
