import { concatMap, distinctUntilChanged, map, of, switchMap, type Observable } from 'rxjs';
import type { Adapter } from '../../lib/door/index.js';
import type { Simulator } from '../../transports/simulator/index.js';
import { badUsage } from '../arguments/usage-error.js';
import { newFinger } from './fingers.js';
import { PRESS_MS, visitors$ } from './visitors.js';

/** The people at a simulated door: visitors come and go, and make way for a newcomer during an enrolment. */
export function simulatedPeople(sim: Simulator, only: string | undefined): Adapter {
  return (door) => {
    const { state$ } = door;
    door.offer('press', ({ finger, ...rest }) => {
      if (typeof finger !== 'string' || Object.keys(rest).length > 0)
        throw badUsage('This request takes only `finger`.', 'Give its name.');
      sim.person.tap(finger, PRESS_MS);
      return of({ finger });
    });
    const prompts$ = state$.pipe(
      map(({ prompt }) => prompt),
      distinctUntilChanged(),
    );
    const newcomer$ = (): Observable<unknown> => {
      sim.person.lift();
      return prompts$.pipe(
        concatMap((type) => (type ? [{ type }] : [])),
        sim.person.follow(only ?? newFinger(sim)),
      );
    };
    return prompts$.pipe(
      map((prompt) => prompt !== null),
      distinctUntilChanged(),
      switchMap((enrolling) => (enrolling ? newcomer$() : visitors$(sim, only))),
    );
  };
}
