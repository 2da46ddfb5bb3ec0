import {
  BehaviorSubject,
  defer,
  Subscription,
  tap,
  type MonoTypeOperatorFunction,
  type Observable,
  type SchedulerLike,
} from 'rxjs';
import { oneOf } from '../../lib/protocol/check.js';
import { check, checked, milliseconds } from './check.js';
import type { Press, Quality } from './prints/press.js';
import { fingerName } from './prints/template.js';
import type { Random } from './random.js';

/** How a finger is pressed. */
export interface PressOptions {
  /** A `poor` press is dry and patchy: it matches at security level 1 and not at 5. Default `good`. */
  readonly quality?: 'good' | 'poor' | undefined;
}

/** How prompts are followed. */
export interface FollowOptions {
  /** Milliseconds between a prompt and the move. Default 0. */
  readonly reactionTime?: number | undefined;
}

/** Someone at the sensor. A finger is any name of up to 64 characters, and the same name is the same finger. */
export interface Person {
  /** The finger on the glass, if any. */
  readonly finger: string | undefined;
  /** Puts a finger on the glass, in place of any other, and keeps it there. */
  press(name: string, options?: PressOptions): void;
  /** Presses so that the image has no features until the finger lifts. By default it is the finger on the glass. */
  smudge(name?: string): void;
  /** Takes the finger off the glass. */
  lift(): void;
  /** Presses a finger and lifts it after `ms` milliseconds. */
  tap(name: string, ms: number): void;
  /**
   * An operator that passes a flow's events through and does as they ask: it presses on `place-finger`, and lifts on
   * `lift-finger` and when the flow ends. A smudge or the same finger already on the glass stays until it must lift.
   */
  follow<T extends { readonly type: string }>(name: string, options?: FollowOptions): MonoTypeOperatorFunction<T>;
}

/** The sensor's side of a person. */
export interface Glass {
  readonly press: () => Press | undefined;
  readonly press$: Observable<Press | undefined>;
  sunlit: boolean;
}

export function createPerson(random: Random, scheduler: SchedulerLike): { person: Person; glass: Glass } {
  const current = new BehaviorSubject<Press | undefined>(undefined);
  const lift = (): void => current.next(undefined);
  const land = (finger: string, quality: Quality): Press => {
    check('name', finger, fingerName);
    const press = { finger, quality, seed: random.word() };
    current.next(press);
    return press;
  };

  const person: Person = {
    get finger() {
      return current.value?.finger;
    },
    press(name, options = {}) {
      land(name, checked('options', options, { quality: oneOf(['good', 'poor']) }).quality ?? 'good');
    },
    smudge(name = current.value?.finger ?? 'smudge') {
      land(name, 'smudged');
    },
    lift,
    tap(name, ms) {
      check('ms', ms, milliseconds);
      const press = land(name, 'good');
      scheduler.schedule(() => {
        if (current.value === press) lift();
      }, ms);
    },
    follow(name, options = {}) {
      check('name', name, fingerName);
      const { reactionTime = 0 } = checked('options', options, { reactionTime: milliseconds });
      const place = (): void => {
        if (current.value?.finger !== name && current.value?.quality !== 'smudged') land(name, 'good');
      };
      return (events$) =>
        defer(() => {
          const moves = new Subscription();
          const react = (move: () => void): void => {
            if (reactionTime === 0) move();
            else moves.add(scheduler.schedule(move, reactionTime));
          };
          // Not `finalize`, which runs too late for a subscriber that starts the next flow as this one ends.
          const leave = (): void => {
            moves.unsubscribe();
            lift();
          };
          return events$.pipe(
            tap({
              next: ({ type }) => {
                if (type === 'place-finger') react(place);
                if (type === 'lift-finger') react(lift);
              },
              error: leave,
              complete: leave,
              unsubscribe: leave,
            }),
          );
        });
    },
  };
  return { person, glass: { press: () => current.value, press$: current.asObservable(), sunlit: false } };
}
