import { ignoreElements, switchMap, tap, timer, type Observable } from 'rxjs';
import type { Simulator } from '../../transports/simulator/index.js';
import { enrolledFingers, STRANGER } from './fingers.js';

const FIRST_VISIT_MS = 300;
const BETWEEN_VISITS_MS = 1500;
export const PRESS_MS = 800;

/** While subscribed, people come and go: the enrolled ones in turn, with a stranger after every two. */
export function visitors$(sim: Simulator, only?: string): Observable<never> {
  const known = enrolledFingers(sim);
  const visitor = (visit: number): string =>
    only ?? (visit % 3 === 2 ? undefined : known[(visit - Math.floor(visit / 3)) % known.length]) ?? STRANGER;
  return timer(FIRST_VISIT_MS, BETWEEN_VISITS_MS).pipe(
    tap((visit) => sim.person.press(visitor(visit))),
    switchMap(() => timer(PRESS_MS)),
    tap(() => sim.person.lift()),
    ignoreElements(),
  );
}
