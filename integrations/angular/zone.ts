import type { NgZone } from '@angular/core';
import { asyncScheduler, defer, map, Observable, type ObservableInput, type SchedulerLike } from 'rxjs';
import { createSensor, type Connection, type Sensor, type SensorOptions, type Transport } from '../../lib/index.js';

/**
 * Makes a sensor whose timers and I/O run outside Angular's zone, wherever its flows are subscribed, and whose events
 * are delivered inside it. So polling causes no change detection and leaves the app stable, and a verdict is rendered.
 */
export function createSensorOutside(zone: NgZone, transport: Transport, options: SensorOptions): Sensor {
  const { scheduler = transport.scheduler ?? asyncScheduler, deliver = (notify: () => void) => notify() } = options;
  return createSensor(transportOutside(zone, transport), {
    ...options,
    scheduler: schedulerOutside(zone, scheduler),
    deliver: (notify) => zone.run(() => deliver(notify)),
  });
}

function schedulerOutside(zone: NgZone, scheduler: SchedulerLike): SchedulerLike {
  return {
    now: () => scheduler.now(),
    schedule: (...args: Parameters<SchedulerLike['schedule']>) =>
      zone.runOutsideAngular(() => scheduler.schedule(...args)),
  };
}

function transportOutside(zone: NgZone, transport: Transport): Transport {
  return {
    name: transport.name,
    open: () => outside$(zone, () => transport.open()).pipe(map((opened) => connectionOutside(zone, opened))),
  };
}

/** A connection may be an instance of a class, so its members are not spread. */
function connectionOutside(zone: NgZone, connection: Connection): Connection {
  const { bytes$, touch$, kind, imageDepth, baudRate, templateLimit } = connection;
  const setBaudRate = connection.setBaudRate?.bind(connection);
  return {
    kind,
    imageDepth,
    baudRate,
    templateLimit,
    bytes$: outside$(zone, () => bytes$),
    touch$: touch$ && outside$(zone, () => touch$),
    write: (bytes: Uint8Array) => outside$(zone, () => connection.write(bytes)),
    setBaudRate: setBaudRate && ((rate: number) => outside$(zone, () => setBaudRate(rate))),
    interference: () => connection.interference?.(),
    whySilent: () => connection.whySilent?.(),
    close: () => outside$(zone, () => connection.close()),
  } satisfies Record<keyof Connection, unknown>;
}

function outside$<T>(zone: NgZone, work: () => ObservableInput<T>): Observable<T> {
  return new Observable((subscriber) => zone.runOutsideAngular(() => defer(work).subscribe(subscriber)));
}
