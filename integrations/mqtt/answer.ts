import * as t from 'io-ts';
import { defer, EMPTY, filter, finalize, map, mergeMap, shareReplay, throwError, timeout } from 'rxjs';
import type { Observable, OperatorFunction } from 'rxjs';
import { invalid, jsonOf, response$, ROWS, type Response } from '../../lib/door/for-adapters.js';
import { RequestError, type Carrier, type Door } from '../../lib/door/index.js';
import { lastLevelOf, type Message } from '../../lib/site/index.js';

const MAX_REQUEST_BYTES = 4096;
const LONGEST_KIND = 64;
const LONGEST_TRANSACTION = 100;
const REMEMBERED = 1000;
/** Requests in one second, and those that may be under way at once. */
const MAX_REQUESTS = 20;
/** Whoever asked is no longer at the door after this, and a passer-by would be enrolled under their name. */
const PROMPT_WITHIN_MS = 5000;

/** The kinds of the first release, which are all that its ACL file may name. */
export const FIRST_KINDS = ['enroll', 'cancel', 'rename', 'remove', 'light', 'name'];
const CARRIED = [...ROWS].filter(([, { carriers }]) => carriers.includes('mqtt'));
export const LATER_KINDS = CARRIED.map(([kind]) => kind).filter((kind) => !FIRST_KINDS.includes(kind));
const FIELDS = new Map(
  CARRIED.map(([kind, row]) => [kind, Object.keys(row.fields).filter((field) => !row.localFields?.includes(field))]),
);
/** One of the first kinds refuses these if it does not take them, since they could change the meaning. It ignores any other. */
const MEANINGFUL = [...FIELDS.values()].flat().filter((field) => field !== 'localZone' && field !== 'number');

type Answer = { readonly kind: string; readonly body: Response };

/** Carries out requests, and emits an answer to each. In a flood it answers one more each second, and drops the rest. */
export function answer(door: Door, carrier: Carrier, isAllowed: boolean): OperatorFunction<Message, Answer> {
  const answered = new Map<string, Observable<Answer>>();
  let second = { since: -Infinity, requests: 0 };
  let running = 0;

  const run$ = (kind: string, body: object): Observable<object> => {
    if (!isAllowed) throw new RequestError('not-allowed', 'This door takes no requests: management is not allowed.');
    if (running >= MAX_REQUESTS && kind !== 'cancel')
      throw new RequestError('too-many-requests', 'Too many requests are under way.');
    running++;
    const request$ = door.request$(kind, body, 'mqtt', carrier);
    return (kind === 'enroll' ? promptly$(request$) : request$).pipe(finalize(() => running--));
  };
  return mergeMap(({ topic, payload, retained }) => {
    const kind = lastLevelOf(topic);
    // An empty message only clears a retained one.
    if ((retained && payload.length === 0) || kind.length > LONGEST_KIND) return EMPTY;
    if (performance.now() - second.since >= 1000) second = { since: performance.now(), requests: 0 };
    if (++second.requests > MAX_REQUESTS + 1) return EMPTY;

    const json = payload.length > MAX_REQUEST_BYTES ? undefined : payload.length === 0 ? {} : jsonOf(payload);
    const { transaction: given, ...request } = t.UnknownRecord.is(json) ? json : {};
    const transaction = isTransaction(given) ? given : undefined;
    const ignored = Object.keys(request).filter((field) => isIgnored(kind, field));
    const answer$ = (result$: Observable<object>): Observable<Answer> =>
      response$(result$).pipe(
        map((response) => ({ kind, body: { ...response, ...(ignored.length > 0 && { ignored }), transaction } })),
      );
    const refuse$ = (error: Error): Observable<Answer> => answer$(throwError(() => error));
    if (second.requests > MAX_REQUESTS)
      return refuse$(new RequestError('too-many-requests', `A door takes ${MAX_REQUESTS} requests a second.`));
    if (retained) return refuse$(new RequestError('retained', 'A request must not be retained.'));
    if (!t.UnknownRecord.is(json))
      return refuse$(invalid(`A request is a JSON object of up to ${MAX_REQUEST_BYTES} bytes.`));
    if (given !== transaction)
      return refuse$(invalid(`A transaction is a number, or text of up to ${LONGEST_TRANSACTION} characters.`));

    const body = Object.fromEntries(Object.entries(request).filter(([field]) => !ignored.includes(field)));
    const fresh$ = answer$(defer(() => run$(kind, body)));
    if (transaction === undefined) return fresh$;
    const key = `${kind} ${transaction}`;
    const first$ = answered.get(key) ?? fresh$.pipe(shareReplay({ bufferSize: 1, refCount: true }));
    answered.set(key, first$);
    const [oldest = key] = answered.keys();
    if (answered.size > REMEMBERED) answered.delete(oldest);
    return first$;
  });
}

function isIgnored(kind: string, field: string): boolean {
  return FIRST_KINDS.includes(kind) && !FIELDS.get(kind)?.includes(field) && !MEANINGFUL.includes(field);
}

function isTransaction(value: unknown): value is string | number {
  return typeof value === 'number' || (typeof value === 'string' && value.length <= LONGEST_TRANSACTION);
}

function promptly$(enrolment$: Observable<object>): Observable<object> {
  const busy = (): never => {
    const hint = 'Try again when `state` has no `progress`.';
    throw new RequestError('busy', 'The module is busy, and nobody was asked to press.', hint);
  };
  return enrolment$.pipe(
    filter((event) => 'type' in event && event.type !== 'progress'),
    timeout({ first: PROMPT_WITHIN_MS, with: () => defer(busy) }),
  );
}
