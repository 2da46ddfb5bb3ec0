import {
  distinctUntilChanged,
  map,
  of,
  startWith,
  switchMap,
  take,
  timer,
  type Observable,
  type SchedulerLike,
} from 'rxjs';
import type { SimulatorModel } from './model.js';
import type { Glass } from './person.js';

const BOUNCES = 4;

/** The level of the Touch pin: at once, then at each change. Pin 6 powers it, so it works while the module is off. */
export function touchPin$(
  { press$ }: Glass,
  { touch, touchBounce }: SimulatorModel,
  scheduler: SchedulerLike,
): Observable<boolean> {
  const step = touchBounce / BOUNCES;
  const chatter$ = (level: boolean): Observable<boolean> =>
    timer(step, step, scheduler).pipe(
      take(BOUNCES),
      map((i) => (i % 2 === 0 ? !level : level)),
      startWith(level),
    );
  return press$.pipe(
    map((press) => touch !== 'dead' && (press !== undefined) === (touch === 'active-high')),
    distinctUntilChanged(),
    switchMap((level, i) => (i === 0 || touchBounce === 0 ? of(level) : chatter$(level))),
  );
}
