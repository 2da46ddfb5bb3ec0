import { distinctUntilChanged, merge, retry, tap, timer, type Observable } from 'rxjs';
import { followWithLight, retryTransient, watchIdentify$, type DetailedPress, type Sensor } from '../index.js';
import { watchPeople$, type DetailedPersonPress } from '../people/index.js';
import { hasCode } from '../protocol/error.js';
import { Unavailable } from '../protocol/unavailable.js';
import { troubleOf } from './events.js';
import type { Parts } from './parts.js';
import type { People } from './people.js';
import { kindOf } from './problems.js';
import type { Status } from './status.js';

const RETRY_MS = 2000;

/** Tells of each press, and unlocks for a match. It outlives the loss of the module, also at the start. */
export function verdicts$(parts: Parts, sensor: Sensor, people?: People): Observable<unknown> {
  const { id: door, status, unlocker, keepTrying } = parts;
  const { scheduler } = status;
  const presses$: Observable<DetailedPress | DetailedPersonPress> = people
    ? watchPeople$(sensor, people.store, { detailed: true, door })
    : watchIdentify$(sensor, { detailed: true });
  // No press ends a door, whatever the module makes of it.
  const afterRefusal$ = (error: unknown): Observable<unknown> => {
    if (error instanceof Unavailable) throw error;
    const isOfPress = hasCode(error, 'unsupported', 'refused', 'bad-scan', 'damaged-slot');
    if (!isOfPress && !(keepTrying && kindOf(troubleOf(error)).refused)) throw error;
    status.blame(isOfPress ? 'press' : 'sensor', error);
    return timer(RETRY_MS, scheduler);
  };
  const tell = (press: DetailedPress | DetailedPersonPress): void => {
    const stamp = status.stamp(press.capturedAt);
    if (press.type === 'matched' && unlocker) unlocker.admit(press, stamp);
    else status.tell(press, stamp);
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
        status.tell({ type: 'online', ...(status.current.sensor === 'reconnecting' && { again: true }) });
      } else if (status.current.sensor === 'ready' && state !== 'closed') status.tell({ type: 'offline' });
    }),
  );
}
