import {
  catchError,
  defer,
  distinctUntilChanged,
  EMPTY,
  ignoreElements,
  merge,
  Observable,
  of,
  repeat,
  Subject,
  tap,
  type MonoTypeOperatorFunction,
} from 'rxjs';
import type { Turn } from '../link/index.js';
import { monotonicNow } from '../protocol/clock.js';
import type { PollOptions } from './options.js';

/** With a Touch pin, the poll that keeps a dead pin from blinding the flow. */
const FALLBACK_MS = 1000;
/** The pin moves before the finger has settled, so polling stays at full speed for this long. That also swallows bounce. */
const ALERT_MS = 300;
/** A slow module still gets this much rest when an interval is set. */
const LEAST_REST_MS = 2;

export interface Pacing {
  /** The options of everyone who needs these polls. The quickest sets the pace. */
  readonly clients: () => readonly PollOptions[];
  /** The interval of a client that names none. */
  readonly usual: () => number;
  /** The changes of their Touch pins. */
  readonly edges$: Observable<unknown>;
  /** Cuts a pause short. */
  readonly wake$: Observable<unknown>;
}

/** Any change of the pin is a reason to poll, so its polarity does not matter. One that fails is merely dead. */
export function edgesOf({ touch$ = EMPTY }: PollOptions): Observable<unknown> {
  return touch$.pipe(
    distinctUntilChanged(),
    catchError(() => EMPTY),
  );
}

export function hasPin(turn: Turn, { touch$ }: PollOptions): boolean {
  return touch$ !== undefined || turn.touchPin.wired;
}

/** Repeats its source for ever, with a pause between. */
export function repeatPoll<T>(turn: Turn, { clients, usual, edges$, wake$ }: Pacing): MonoTypeOperatorFunction<T> {
  const { scheduler } = turn;
  return (poll$) =>
    defer(() => {
      let alertUntil = -Infinity;
      const isAlert = (): boolean => monotonicNow(scheduler) < alertUntil;
      // The pin may change and settle during one long poll, and the lift that it told of must still be seen.
      let moved = false;
      let startedAt = 0;
      const wake = new Subject<unknown>();
      const alert$ = merge(edges$, turn.touchPin.level$).pipe(
        tap(() => {
          const asleep = !isAlert();
          alertUntil = monotonicNow(scheduler) + ALERT_MS;
          moved = true;
          if (asleep) wake.next(0);
        }),
      );

      const intervalOf = (client: PollOptions): number =>
        Math.max(client.pollInterval ?? usual(), hasPin(turn, client) && !moved && !isAlert() ? FALLBACK_MS : 0);
      const pause$ = (): Observable<unknown> => {
        const interval = Math.min(...clients().map(intervalOf));
        const elapsed = Math.max(0, monotonicNow(scheduler) - startedAt);
        // A transport that answers in no time would starve every timer.
        const rest = Math.max(interval - elapsed, Math.min(interval, LEAST_REST_MS), elapsed === 0 ? 1 : 0);
        if (rest === 0) return of(0);
        return new Observable((subscriber) => {
          subscriber.add(scheduler.schedule(() => subscriber.next(0), rest));
          return wake.subscribe(subscriber);
        });
      };
      const timed$ = defer(() => {
        moved = false;
        startedAt = monotonicNow(scheduler);
        return poll$;
      });
      const signals$ = merge(alert$, wake$.pipe(tap(() => wake.next(0)))).pipe(ignoreElements());
      return merge(signals$, timed$.pipe(repeat({ delay: pause$ })));
    });
}
