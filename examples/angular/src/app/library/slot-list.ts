import { inject, type Signal } from '@angular/core';
import { toSignal } from '@angular/core/rxjs-interop';
import { listSlots$, results, retryTransient } from 'r301t';
import { catchError, map, of, switchMap } from 'rxjs';
import { SensorService } from '../sensor-service';

export interface SlotList {
  readonly slots?: readonly number[];
  readonly error?: unknown;
}

/** The used slots, read again after every write. If the module is away, the list follows when it is back. */
export function slotList(): Signal<SlotList> {
  const sensors = inject(SensorService);
  const list$ = sensors
    .run$((sensor) => listSlots$(sensor, { skipDamaged: true }))
    .pipe(
      retryTransient({ count: Infinity }),
      results(),
      map(({ slots }): SlotList => ({ slots })),
      catchError((error: unknown) => of<SlotList>({ error })),
    );
  return toSignal(sensors.library$.pipe(switchMap(() => list$)), { initialValue: {} });
}
