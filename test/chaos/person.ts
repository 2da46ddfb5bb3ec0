import { defer, Subscription, tap, type MonoTypeOperatorFunction } from 'rxjs';
import { unless } from './jobs/job.js';
import type { Stage } from './stage.js';

/**
 * Follows a flow's prompts, a little late. Now and then one press is a smudge, or in an enrolment somebody else's.
 * After a success the finger stays for `linger` ms.
 */
export function answer<T extends { readonly type: string; readonly press?: number }>(
  { sim: { person }, random, scenario, scheduler, convict, tell }: Stage,
  flow: string,
  finger: string,
  linger: number,
): MonoTypeOperatorFunction<T> {
  return (events$) =>
    defer(() => {
      const moves = new Subscription();
      const { presses: needed = 2, mergesStrangers } = scenario.module.model;
      const odd = flow !== 'image' && random.chance(0.15) ? random.integer(1, needed) : 0;
      let presses = 0;
      let asked = 0;
      const count = (next: number) => {
        const follows = [1, asked, asked + 1].includes(next) && next >= 1 && next <= needed;
        convict(unless(follows, 'wrong-result', `it asks for press ${next} of ${needed} after press ${asked}`));
        asked = next;
      };
      const press = () => {
        if (++presses !== odd) person.press(finger);
        // A module that merges strangers enrolls whoever pressed first, and no host can tell.
        else if (flow === 'enroll' && !(mergesStrangers && asked === 1) && random.chance(0.4)) person.press('intruder');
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
          next: ({ type, press: number }) => {
            if (type === 'place-finger' && flow === 'enroll') count(number);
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
