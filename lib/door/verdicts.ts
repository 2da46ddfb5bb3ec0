import { distinctUntilChanged, merge, retry, tap, timer, type Observable } from 'rxjs';
import { followWithLight, retryTransient, watchIdentify$, type DetailedPress, type Sensor } from '../index.js';
import { watchPeople$, type DetailedPersonPress } from '../people/index.js';
import { hasCode } from '../protocol/error.js';
import { troubleOf } from './events.js';
import type { Parts } from './parts.js';
import type { People } from './people.js';
import type { Status } from './status.js';

const RETRY_MS = 2000;

/** Tells of each press, and unlocks for a match. It outlives the loss of the module, also at the start. */
export function verdicts$({ id: door, status, unlocker }: Parts, sensor: Sensor, people?: People): Observable<unknown> {
  const { scheduler } = status;
  const presses$: Observable<DetailedPress | DetailedPersonPress> = people
    ? watchPeople$(sensor, people.store, { detailed: true, door })
    : watchIdentify$(sensor, { detailed: true });
  // No press ends a door, whatever the module makes of it.
  const afterRefusal$ = (error: unknown): Observable<unknown> => {
    if (!hasCode(error, 'unsupported', 'refused', 'bad-scan', 'damaged-slot')) throw error;
    status.blame('press', error);
    return timer(RETRY_MS, scheduler);
  };
  const tell = (press: DetailedPress | DetailedPersonPress): void => {
    const stamp = status.stamp(press.capturedAt);
    const person = 'person' in press ? press.person : undefined;
    if (press.type === 'matched') unlocker?.admit({ id: stamp.id, ...(person && { person }) }, press.capturedAt);
    status.tell(press, stamp);
    status.report('press', 'error' in press ? troubleOf(press.error) : undefined);
  };
  return merge(
    connection$(sensor, status),
    presses$.pipe(
      retryTransient({
        count: Infinity,
        delay: 70,
        scheduler,
        onRetry: (error) => status.blame('sensor', error),
      }),
      retry({ delay: afterRefusal$ }),
      tap(tell),
      followWithLight(sensor),
    ),
  );
}

function connection$(sensor: Sensor, status: Status): Observable<unknown> {
  return sensor.state$.pipe(
    distinctUntilChanged((a, b) => (a === 'ready') === (b === 'ready')),
    tap((state) => {
      if (state === 'ready') {
        status.report('sensor', undefined);
        status.tell({ type: 'online' });
      } else if (status.current.sensor === 'ready' && state !== 'closed') status.tell({ type: 'offline' });
    }),
  );
}
