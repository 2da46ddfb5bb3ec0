// Nothing is done for someone who has gone, and a request that was held up never overtakes a later change.

import { tap, type Observable } from 'rxjs';
import { isResult } from '../events.js';
import type { RosterStore } from '../people/index.js';
import { monotonicNow } from '../protocol/clock.js';
import { RequestError } from './failure.js';
import type { Context } from './row.js';
import { STALL_MS } from './stalls.js';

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
  const age = told ?? asked - (parts.stalls.since(asked) ?? asked);
  if (age > (limit ?? PATIENCE_MS)) throw refusal('late', 'The request was too long on its way to the door.');

  /** Requests that come promptly are taken in the order in which they come. */
  const isOvertaken = (): boolean => {
    const stall = parts.stalls.since(asked);
    if (!people || (stall === undefined && age <= STALL_MS)) return false;
    if (told === undefined) return people.wasChangedSince(stall ?? asked, by);
    return people.wasChangedSince(asked, by) || people.lastAsked > asked;
  };
  let sender: 'waiting' | 'answered' | 'gone' = 'waiting';
  const update: RosterStore['update'] = (change) =>
    store.update((roster) => {
      if (sender === 'gone') throw new RequestError('cancelled', 'Whoever sent the request has gone.');
      if (sender === 'waiting' && isOvertaken())
        throw refusal('overtaken', 'The request was held up, and the people were changed meanwhile.');
      const next = change(roster);
      if (people) people.lastAsked = Math.max(people.lastAsked, asked);
      return next;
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
