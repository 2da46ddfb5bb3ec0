import { catchError, filter, map, of, type Observable } from 'rxjs';
import { isResult } from '../events.js';
import { troubleOf } from './events.js';

/** The answer to a request, whatever carries it. */
export type Response =
  | { readonly status: 'ok'; readonly data: object }
  | { readonly status: 'error'; readonly error: string; readonly code: string };

export function response$(request$: Observable<object>): Observable<Response> {
  return request$.pipe(
    filter(isResult),
    map((data): Response => ({ status: 'ok', data })),
    catchError((error: unknown) => {
      const { code, message } = troubleOf(error);
      return of<Response>({ status: 'error', error: message, code });
    }),
  );
}
