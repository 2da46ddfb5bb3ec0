import { computed, DestroyRef, inject, Injectable, signal, type Signal } from '@angular/core';
import { toObservable, toSignal } from '@angular/core/rxjs-interop';
import {
  createSensor,
  info$,
  type Info,
  type Sensor,
  type SensorOptions,
  type SensorState,
  type Transport,
} from 'r301t';
import type { Person } from 'r301t/simulator';
import { defer, finalize, map, of, startWith, Subject, switchMap, tap, type Observable } from 'rxjs';

/** A way to reach a module. Only the simulator comes with a person. */
export interface Source {
  readonly name: string;
  readonly transport: Transport;
  readonly options?: SensorOptions;
  readonly person?: Person;
}

export interface Connection {
  readonly source: Source;
  readonly sensor: Sensor;
  readonly info: Info;
}

export type Flow<E> = (sensor: Sensor) => Observable<E>;

/** Every wait has a Cancel button, so the console can be more patient than the defaults. */
const TIMEOUTS = { finger: 60_000, lock: Infinity };

/** Owns the sensor. Components run flows through it, and the sensor gives them their turns. */
@Injectable({ providedIn: 'root' })
export class SensorService {
  private readonly current = signal<Connection | undefined>(undefined);
  private readonly writes = new Subject<void>();

  readonly connection: Signal<Connection | undefined> = this.current.asReadonly();
  readonly capacity: Signal<number | undefined> = computed(() => this.current()?.info.capacity);
  readonly state: Signal<SensorState> = toSignal(
    toObservable(this.current).pipe(switchMap((connection) => connection?.sensor.state$ ?? of<SensorState>('closed'))),
    { initialValue: 'closed' },
  );
  /** Emits at once, and whenever the library may have changed. */
  readonly library$: Observable<void> = this.writes.pipe(startWith(undefined));

  constructor() {
    inject(DestroyRef).onDestroy(() => this.disconnect());
  }

  /** Keeps the sensor if its module answers, and otherwise frees the port for another try. */
  connect$(source: Source): Observable<Connection> {
    return defer(() => {
      const sensor = createSensor(source.transport, { ...source.options, timeouts: TIMEOUTS });
      return info$(sensor).pipe(
        map((info) => ({ source, sensor, info })),
        tap((connection) => this.current.set(connection)),
        finalize(() => {
          if (this.current()?.sensor !== sensor) void sensor.close();
        }),
      );
    });
  }

  disconnect(): void {
    void this.current()?.sensor.close();
    this.current.set(undefined);
  }

  run$<E>(flow: Flow<E>): Observable<E> {
    return defer(() => {
      const connection = this.current();
      if (!connection) throw new Error('No sensor is connected.');
      return flow(connection.sensor);
    });
  }

  /** Runs a flow that writes to the library. It may have done so even if it fails or is cancelled. */
  write$<E>(flow: Flow<E>): Observable<E> {
    return this.run$(flow).pipe(finalize(() => this.writes.next()));
  }
}
