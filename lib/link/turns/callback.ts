import { asyncScheduler, defer, map, takeUntil, timer, type Observable, type ObservableInput } from 'rxjs';
import { SensorError } from '../../protocol/error.js';
import { WAIT_MS } from '../limits.js';
import { INTERNAL, type Turn } from './turn.js';

type Callback = 'accept' | 'commit' | 'load' | 'update';

/** Runs the user's code, and fails with `callback-timeout` if it takes too long. With no sensor, time is real time. */
export function callback$<T>(turn: Turn | undefined, name: Callback, call: () => ObservableInput<T>): Observable<T> {
  const ms = turn?.[INTERNAL].link.options.callbackTimeout ?? WAIT_MS[name];
  const late = (): never => {
    const whose = name === 'load' || name === 'update' ? "The store's " : '';
    const transient = name === 'load' || name === 'accept';
    throw new SensorError('callback-timeout', `${whose}\`${name}\` gave no answer within ${ms / 1000} s.`, {
      transient,
    });
  };
  const limit$ = timer(ms, turn?.scheduler ?? asyncScheduler).pipe(map(late));
  return ms === Infinity ? defer(call) : defer(call).pipe(takeUntil(limit$));
}
