import * as t from 'io-ts';
import {
  asyncScheduler,
  filter,
  retry,
  timer,
  type MonoTypeOperatorFunction,
  type OperatorFunction,
  type SchedulerLike,
} from 'rxjs';
import { isResult, type ResultOf } from '../events.js';
import { checkedOptions, integer, Method, rule } from '../protocol/check.js';
import { SensorError } from '../protocol/error.js';
import { clockOf } from '../protocol/error-clock.js';

/**
 * Drops prompts and progress, and narrows the type to what is left.
 *
 * @example
 * ```ts
 * enroll$(sensor).pipe(results()).subscribe(({ slot }) => console.log(slot));
 * ```
 */
export function results<E extends { readonly type: string }>(): OperatorFunction<E, ResultOf<E>> {
  return filter(isResult);
}

/** What {@link retryTransient} takes. */
export interface RetryOptions {
  /** How often to try again. The default is 3, and `Infinity` never gives up. */
  readonly count?: number | undefined;
  /** Milliseconds before the first new try. It doubles each time, up to 30 times itself. The default is 200. */
  readonly delay?: number | undefined;
  /** Hears each error that is retried, so that a program can say why it is waiting. */
  readonly onRetry?: ((error: SensorError) => void) | undefined;
  /** The clock to wait on. The default is the scheduler of the sensor that failed, or else real time. */
  readonly scheduler?: SchedulerLike | undefined;
}

const Count = rule(
  'a whole number, or Infinity',
  (value): value is number => value === Infinity || integer(0, 2 ** 31).is(value),
);
const Options = t.partial({ count: Count, delay: integer(0, 3_600_000), onRetry: Method, scheduler: t.unknown });

/**
 * Subscribes again, with back-off, after an error whose `transient` is true: a lost port, a silent module, a poor line.
 * Never after a wrong password, a person who did not press, or an enrolment that may have been stored.
 */
export function retryTransient<T>(options: RetryOptions = {}): MonoTypeOperatorFunction<T> {
  const { count = 3, delay = 200, onRetry, scheduler } = options;
  checkedOptions(Options, options);
  return retry({
    count,
    delay: (error: unknown, failures) => {
      if (!(error instanceof SensorError && error.transient)) throw error;
      onRetry?.(error);
      return timer(delay * Math.min(2 ** (failures - 1), 30), scheduler ?? clockOf(error) ?? asyncScheduler);
    },
  });
}
