import { catchError, defer, merge, repeat, switchMap, tap, timer, EMPTY, type Observable } from 'rxjs';
import { report, troubleOf } from '../../lib/door/for-adapters.js';
import type { Door } from '../../lib/door/index.js';
import type { Connection } from './connection.js';
import { MqttError } from './error.js';

const FIRST_BACK_OFF_MS = 250;
const LONGEST_BACK_OFF_MS = 2000;
/** This many connections in a row, each ending this soon, point to two programs that evict each other. */
const EVICTIONS = 3;
const SHORT_LIFE_MS = 5000;
const WEAKER =
  'The broker speaks only MQTT 3.1.1, which is weaker: a publish that its ACL denies looks successful, a verdict does not expire, and a request that is sent retained is obeyed once.';

/**
 * Runs `work` on one connection after another. A wrong login, certificate or ACL is an error, or once `mayRetry`
 * a problem that is waited out, since the door must go on.
 */
export function stayConnected$(
  connections$: Observable<Connection>,
  door: Door,
  mayRetry: () => boolean,
  work: (connection: Connection) => Observable<unknown>,
): Observable<unknown> {
  return defer(() => {
    let failures = 0;
    let shortLives = 0;
    let refusesTopic = false;
    const live$ = (connection: Connection): Observable<unknown> => {
      // A refusal of a topic comes only after the connection, so this one has yet to show that it is over.
      if (!refusesTopic) report(door, 'broker', undefined);
      report(door, 'version', connection.isOlder ? { code: 'older-broker', message: WEAKER } : undefined);
      if (++shortLives > EVICTIONS) {
        const message = `The broker keeps dropping this door. Does another program use the id "${door.id}"?`;
        report(door, 'evicted', { code: 'duplicate-door', message });
      }
      const steady$ = timer(SHORT_LIFE_MS).pipe(
        tap(() => {
          failures = shortLives = 0;
          refusesTopic = false;
          for (const part of ['evicted', 'broker']) report(door, part, undefined);
        }),
      );
      return merge(work(connection), steady$);
    };
    return connections$.pipe(
      switchMap(live$),
      catchError((error: unknown) => {
        if (!(error instanceof MqttError) || (error.code !== 'broker-unreachable' && !mayRetry())) throw error;
        refusesTopic = error.code === 'topic-denied' || error.code === 'broker-refused';
        if (refusesTopic) shortLives = 0;
        report(door, 'broker', troubleOf(error));
        return EMPTY;
      }),
      repeat({ delay: () => timer(Math.min(FIRST_BACK_OFF_MS * 2 ** failures++, LONGEST_BACK_OFF_MS)) }),
    );
  });
}
