import { catchError, EMPTY, filter, merge, mergeMap, share, Subject, tap, type Observable } from 'rxjs';
import { report, toJson, troubleOf } from '../../lib/door/for-adapters.js';
import type { Carrier, Door } from '../../lib/door/index.js';
import { topicOf, type Message, type Role } from '../../lib/site/index.js';
import { answer, FIRST_KINDS, LATER_KINDS } from './answer.js';
import type { Connection } from './connection.js';

/**
 * Brings a door the requests on its topics, and publishes the responses. A request outlives its connection, and a response
 * that is ready while there is none is dropped.
 */
export function carryRequests(door: Door, carrier: Carrier, isAllowed: boolean): Role<Connection> {
  const requests = new Subject<Message>();
  const work$ = requests.pipe(answer(door, carrier, isAllowed), share());
  // An ACL may name the first kinds one by one. Then the others get no answer, and nothing else is lost.
  const optional$ = <T>(kind: string, source$: Observable<T>): Observable<T> =>
    source$.pipe(
      catchError((error: unknown) => {
        if (FIRST_KINDS.includes(kind)) throw error;
        if (isAllowed && carrier === 'mqtt' && LATER_KINDS.includes(kind))
          report(door, `request/${kind}`, troubleOf(error, `The request \`${kind}\` gets no answer.`));
        return EMPTY;
      }),
    );
  const exchange$: Role<Connection>['exchange$'] = (connection, then$) => {
    const listen$ = (kinds: readonly string[], next$?: Observable<unknown>): Observable<Message> => {
      const topics = kinds.map((kind) => topicOf(door.id, `request/${kind}`));
      return connection.listen$(topics, { stored: false }, next$);
    };
    for (const kind of LATER_KINDS) report(door, `request/${kind}`, undefined);
    const requests$ = listen$(['+'], then$).pipe(
      catchError(() =>
        merge(...LATER_KINDS.map((kind) => optional$(kind, listen$([kind]))), listen$(FIRST_KINDS, then$)),
      ),
      // 3.1.1 does not show that an empty message only clears a retained one.
      filter(({ payload }) => payload.length > 0 || !connection.isOlder),
      tap((request) => requests.next(request)),
    );
    const responses$ = work$.pipe(
      mergeMap(({ kind, body }) =>
        optional$(kind, connection.publish$(topicOf(door.id, `response/${kind}`), toJson(body))),
      ),
    );
    return merge(responses$, requests$);
  };
  return { work$, exchange$ };
}
