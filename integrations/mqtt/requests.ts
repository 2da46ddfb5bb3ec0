import * as t from 'io-ts';
import {
  catchError,
  defer,
  EMPTY,
  finalize,
  map,
  mergeMap,
  of,
  shareReplay,
  throwError,
  type Observable,
  type OperatorFunction,
} from 'rxjs';
import { Refusal, type Action, type Request } from './actions.js';
import type { Message } from './connection.js';
import { invalid, type ServeOptions } from './options.js';
import { troubleOf } from './status.js';
import { jsonOf, lastLevelOf } from './topics.js';

const MAX_REQUEST_BYTES = 4096;
const LONGEST_TRANSACTION = 100;
const REMEMBERED = 1000;
/** Requests in one second, and those that may be under way at once. */
const MAX_REQUESTS = 20;

/** The payload for `response/<kind>`. */
export interface Response {
  readonly kind: string;
  readonly body: { readonly status: 'ok' | 'error' };
}

/** Carries out requests, and emits a response to each. In a flood it answers one more each second, and drops the rest. */
export function answer(
  actions: Readonly<Record<string, Action>>,
  { allowManagement, role }: ServeOptions,
): OperatorFunction<Message, Response> {
  const answered = new Map<string, Observable<Response>>();
  let second = { since: -Infinity, requests: 0 };
  let running = 0;

  const run$ = (kind: string, request: Request): Observable<object> => {
    if (!allowManagement) throw new Refusal('not-allowed', 'This door takes no requests: management is not allowed.');
    if (role === 'follow' && kind !== 'light')
      throw new Refusal('not-allowed', 'This door follows the leader, and takes only `light`.');
    if (running >= MAX_REQUESTS && kind !== 'cancel')
      throw new Refusal('too-many-requests', 'Too many requests are under way.');
    const action$ = actions[kind]?.(request) ?? EMPTY;
    running++;
    return action$.pipe(finalize(() => running--));
  };
  return mergeMap(({ topic, payload, retained }) => {
    // An empty message only clears a retained one.
    if (retained && payload.length === 0) return EMPTY;
    if (performance.now() - second.since >= 1000) second = { since: performance.now(), requests: 0 };
    if (++second.requests > MAX_REQUESTS + 1) return EMPTY;

    const kind = lastLevelOf(topic);
    const json = payload.length > MAX_REQUEST_BYTES ? undefined : payload.length === 0 ? {} : jsonOf(payload);
    const { transaction: given, ...request } = t.UnknownRecord.is(json) ? json : {};
    const transaction = isTransaction(given) ? given : undefined;
    const refuse$ = (error: Error): Observable<Response> =>
      respond$(
        kind,
        transaction,
        throwError(() => error),
      );
    if (second.requests > MAX_REQUESTS)
      return refuse$(new Refusal('too-many-requests', `A door takes ${MAX_REQUESTS} requests a second.`));
    if (retained) return refuse$(new Refusal('retained', 'A request must not be retained.'));
    if (!t.UnknownRecord.is(json))
      return refuse$(invalid(`A request is a JSON object of up to ${MAX_REQUEST_BYTES} bytes.`));
    if (given !== transaction)
      return refuse$(invalid(`A transaction is a number, or text of up to ${LONGEST_TRANSACTION} characters.`));

    const response$ = respond$(
      kind,
      transaction,
      defer(() => run$(kind, request)),
    );
    if (transaction === undefined) return response$;
    const key = `${kind} ${transaction}`;
    const first$ = answered.get(key) ?? response$.pipe(shareReplay({ bufferSize: 1, refCount: true }));
    answered.set(key, first$);
    const [oldest = key] = answered.keys();
    if (answered.size > REMEMBERED) answered.delete(oldest);
    return first$;
  });
}

function isTransaction(value: unknown): value is string | number {
  return typeof value === 'number' || (typeof value === 'string' && value.length <= LONGEST_TRANSACTION);
}

function respond$(
  kind: string,
  transaction: string | number | undefined,
  result$: Observable<object>,
): Observable<Response> {
  return result$.pipe(
    map((data) => ({ status: 'ok' as const, data })),
    catchError((error: unknown) => {
      const { code, message } = error instanceof Refusal ? error : troubleOf(error);
      return of({ status: 'error' as const, error: message, code });
    }),
    map((body) => ({ kind, body: { ...body, transaction } })),
  );
}
