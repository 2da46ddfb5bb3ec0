import type { Observable } from 'rxjs';
import type { REQUESTS } from './requests.js';
import type { Row } from './row.js';

export type Kind = keyof typeof REQUESTS;
export type BodyOf<K extends Kind> = (typeof REQUESTS)[K] extends Row<infer Body, unknown> ? Body : never;
export type EventOf<K extends Kind> = (typeof REQUESTS)[K] extends Row<never, infer Event> ? Event : never;

/**
 * One method for each kind of request, which returns a flow: prompts and progress, and then the result. Unsubscribing
 * cancels it. `by` names the way that it came, for the log.
 *
 * @example
 * ```ts
 * const { pending } = await toPromise(door.requests.set({ name: 'Ann', suspended: true }));
 * ```
 */
export type Requests = {
  readonly [K in Kind]: Record<string, never> extends BodyOf<K>
    ? (body?: BodyOf<K>, by?: string) => Observable<EventOf<K>>
    : (body: BodyOf<K>, by?: string) => Observable<EventOf<K>>;
};

/** A proxy, so that a client needs only the table's type and none of its handlers. It must not pass for a promise. */
export function methodsOf(request$: (kind: string, body?: unknown, by?: string) => Observable<object>): Requests {
  return new Proxy({} as Requests, {
    get: (target, kind): unknown =>
      typeof kind === 'symbol' || kind in target || kind === 'then' || kind === 'toJSON'
        ? Reflect.get(target, kind)
        : (body?: unknown, by?: string) => request$(kind, body, by),
  });
}
