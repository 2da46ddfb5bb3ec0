import { defer, Subscription, tap, type MonoTypeOperatorFunction } from 'rxjs';
import type { Stage } from './stage.js';

/**
 * Follows a flow's prompts, a little late. Now and then one press is a smudge, or in an enrolment somebody else's.
 * After a success the finger stays for `linger` ms.
 */
export function answer<T extends { readonly type: string }>(
  { sim: { person }, random, scheduler, tell }: Stage,
  flow: string,
  finger: string,
  linger: number,
): MonoTypeOperatorFunction<T> {
  return (events$) =>
    defer(() => {
      const moves = new Subscription();
      const odd = flow !== 'image' && random.chance(0.15) ? random.integer(1, 2) : 0;
      let presses = 0;
      const press = () => {
        if (++presses !== odd) person.press(finger);
        else if (flow === 'enroll' && random.chance(0.4)) person.press('intruder');
        else person.smudge(finger);
        tell(`${person.finger} presses${presses === odd ? ' badly' : ''}`);
      };
      const react = (move: () => void) => moves.add(scheduler.schedule(move, random.integer(0, 250)));
      const leave = (after: number) => {
        moves.unsubscribe();
        if (after === 0) person.lift();
        else scheduler.schedule(() => person.lift(), after);
      };
      return events$.pipe(
        tap({
          next: ({ type }) => {
            if (type === 'place-finger') react(press);
            if (type === 'lift-finger') react(() => person.lift());
          },
          complete: () => leave(linger),
          error: () => leave(0),
          unsubscribe: () => leave(0),
        }),
      );
    });
}
