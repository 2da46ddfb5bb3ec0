// The answer to a request, whatever carries it.

import { catchError, filter, map, of, takeWhile, type Observable } from 'rxjs';
import { isResult, type Step } from '../events.js';
import { failureOf } from './failure.js';

export type Response =
  | { readonly status: 'ok'; readonly data: object }
  | { readonly status: 'error'; readonly error: string; readonly code: string; readonly hint?: string };

/** Each prompt and progress event, and then the response. */
export function replies$(request$: Observable<object>): Observable<Step | Response> {
  return request$.pipe(
    map((event: object | Step): Step | Response => (isResult(event) ? { status: 'ok', data: event } : event)),
    catchError((failure: unknown) => {
      const { code, message: error, hint } = failureOf(failure);
      return of<Response>({ status: 'error', error, code, hint });
    }),
    takeWhile((reply) => !('status' in reply), true),
  );
}

/** The response alone, with any hint at the end of its `error`. */
export function response$(request$: Observable<object>): Observable<Response> {
  return replies$(request$).pipe(
    filter((reply) => 'status' in reply),
    map((reply) =>
      reply.status === 'ok' ? reply : { ...reply, error: `${reply.error} ${reply.hint ?? ''}`.trim(), hint: undefined },
    ),
  );
}
