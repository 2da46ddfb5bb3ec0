import { concatMap, distinctUntilChanged, EMPTY, finalize, map, of, switchMap, timer, type Observable } from 'rxjs';
import type { Adapter } from '../../lib/door/index.js';
import type { Simulator } from '../../transports/simulator/index.js';
import { enrolledFingers, newFinger } from './fingers.js';
import { PRESS_MS, visitors$ } from './visitors.js';

const MOST_OFFERED = 12;

/**
 * The people at a simulated door: visitors come and go, and make way for a newcomer during an enrolment. If fingers are
 * pressed `byHand`, nobody comes, and only a finger that is named follows the prompts.
 */
export function simulatedPeople(sim: Simulator, only: string | undefined, byHand: boolean): Adapter {
  return (door) => {
    const { state$ } = door;
    door.offer('fingers', { builtIn: true, run: () => of({ fingers: enrolledFingers(sim).slice(-MOST_OFFERED) }) });
    door.offer('press', {
      builtIn: true,
      run({ finger, smudged }) {
        if (smudged) sim.person.smudge(finger);
        else sim.person.tap(finger, PRESS_MS);
        return smudged
          ? timer(PRESS_MS).pipe(
              map(() => ({ finger })),
              finalize(() => sim.person.lift()),
            )
          : of({ finger });
      },
    });
    if (byHand && only === undefined) return EMPTY;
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
      switchMap((enrolling) => (enrolling ? newcomer$() : byHand ? EMPTY : visitors$(sim, only))),
    );
  };
}
