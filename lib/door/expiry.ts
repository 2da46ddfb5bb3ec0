// Nothing is done for someone who has gone, and a request that a stall has held up never overtakes a later change.

import { tap, type Observable } from 'rxjs';
import { isResult } from '../events.js';
import type { RosterStore } from '../people/index.js';
import { monotonicNow } from '../protocol/clock.js';
import { RequestError } from './failure.js';
import type { Context } from './row.js';

/** Our own client waits no longer for an answer. */
export const PATIENCE_MS = 30_000;

/** A request's own limit, and how long ago it was asked for, if its carrier knows. Both are in milliseconds. */
interface Age {
  readonly limit: number | undefined;
  readonly told: number | undefined;
}

/** Runs a request unless it is too old, with a store that asks again before each try at saving. */
export function unlessExpired$<T>(
  context: Context,
  { limit, told }: Age,
  run: (context: Context) => Observable<T>,
): Observable<T> {
  const { parts, people, store, by } = context;
  if (!parts) return run(context);
  const asked = monotonicNow(parts.status.scheduler) - (told ?? 0);
  // A stall alone is no reason to refuse a change, whose sender may still be waiting.
  const age = told ?? (limit === undefined ? 0 : asked - (parts.stalls.since(asked) ?? asked));
  if (age > (limit ?? PATIENCE_MS)) throw refusal('late', 'The request was too long on its way to the door.');

  let sender: 'waiting' | 'answered' | 'gone' = 'waiting';
  const update: RosterStore['update'] = (change) =>
    store.update((roster) => {
      if (sender === 'gone') throw new RequestError('cancelled', 'Whoever sent the request has gone.');
      const stall = sender === 'waiting' ? parts.stalls.since(asked) : undefined;
      if (stall !== undefined && people?.wasChangedSince(stall, by))
        throw refusal('overtaken', 'The door stalled with this request, and the people were changed meanwhile.');
      return change(roster);
    });
  return run({ ...context, store: { ...store, update } }).pipe(
    tap({
      next: (event) => isResult(event) && (sender = 'answered'),
      unsubscribe: () => sender === 'waiting' && (sender = 'gone'),
    }),
  );
}

function refusal(code: RequestError['code'], fact: string): RequestError {
  return new RequestError(code, `${fact} It was not carried out.`, 'Ask again if it is still wanted.');
}
